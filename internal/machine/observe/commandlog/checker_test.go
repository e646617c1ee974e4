package commandlog_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/observe/commandlog"
	"github.com/hmsim/hmsim/units"
)

// No timing of these tiers hides another. A write's data ends 8 + 4 = 12 cycles
// after it, and a read's 12 + 4 = 16.
func dram() commandlog.Tier {
	return commandlog.Tier{
		Name: "dram", Device: "test", Kind: devices.DRAM, Channels: 2,
		Geometry: devices.Geometry{Clock: units.GHz, Ranks: 2, BankGroups: 4, BanksPerGroup: 4, Rows: 16, RowSize: 8 * units.KiB},
		Timing: devices.Timing{
			Burst: 4, CL: 12, CWL: 8, RCD: 11, RP: 13, RAS: 31, RTP: 7, WR: 14, CCDS: 6, CCDL: 9, CCDLWrite: 10,
			RRDS: 3, RRDL: 5, FAW: 23, WTRS: 2, WTRL: 15, RTRS: 2, RFC: 100, REFI: 1000, CKE: 19, XP: 8,
		},
	}
}

// nvm has cycles of 2.5 ns, buffers of 32 lines, and can pause every 20 cycles.
func nvm(policy devices.WritePolicy) commandlog.Tier {
	t := dram()
	t.Name, t.Kind, t.Clock, t.RowBufferSize = "nvm", devices.NVM, 400*units.MHz, 2*units.KiB
	t.Timing.WP, t.Timing.WPS, t.WritePolicy, t.PauseWrites = 70, 25, policy, 50*units.Nanosecond
	return t
}

var (
	onDRAM    = []commandlog.Tier{dram()}
	onThrough = []commandlog.Tier{nvm(devices.WriteThrough)}
	onBack    = []commandlog.Tier{nvm(devices.WriteBackLines)}
	onBoth    = []commandlog.Tier{dram(), nvm(devices.WriteThrough)}
)

// logOf takes commands as "CYCLE [TIER:CHANNEL] COMMAND RANK GROUP BANK ROW COLUMN",
// with semicolons between them. What is left out is 0.
func logOf(tiers []commandlog.Tier, script string, end units.Time) string {
	var log strings.Builder
	if err := commandlog.NewWriter(&log, tiers).Flush(); err != nil {
		panic(err)
	}
	commands := strings.Split(script, ";")
	for _, command := range commands {
		words := strings.Fields(command)
		if !strings.Contains(words[1], ":") {
			words = slices.Insert(words, 1, "0:0")
		}
		words[1] = strings.Replace(words[1], ":", " ", 1)
		length := map[string]int{"refresh": 4, "power-down": 4, "power-up": 4, "pause": 6, "resume": 6}[words[2]]
		if length == 0 {
			length = 8
		}
		for len(words) < length {
			words = append(words, "0")
		}
		fmt.Fprintln(&log, strings.Join(words, " "))
	}
	fmt.Fprintf(&log, "end %d commands %d ps\n", len(commands), uint64(end))
	return log.String()
}

func violations(t *testing.T, log string) []commandlog.Violation {
	t.Helper()
	report, err := commandlog.Check(strings.NewReader(log), "log")
	if err != nil {
		t.Fatal(err)
	}
	return report.First
}

func TestEachRuleOneCycleEarlyAndOnTime(t *testing.T) {
	const (
		twoGroups = "0 activate; 20 activate 0 1; "
		oneGroup  = "0 activate; 20 activate 0 0 1; "
		twoRanks  = "0 activate; 20 activate 1; "
		twoTiers  = "0 activate; 0 1:0 activate; "
	)
	var sixteen string
	for i := range 16 {
		sixteen += fmt.Sprintf("%d refresh; ", 100*i)
	}
	slowTurn := dram()
	slowTurn.Timing.RTRS = 9
	for _, c := range []struct {
		rule   commandlog.Rule
		tiers  []commandlog.Tier
		script string
		onTime int
	}{
		{"command-bus", onDRAM, "5 activate; ? activate 1", 6},
		{"rcd", onDRAM, "0 activate; ? read", 11},
		{"rcd", onDRAM, "0 activate; ? write", 11},
		{"ras", onDRAM, "0 activate; ? precharge", 31},
		{"rp", onDRAM, "0 activate; 40 precharge; ? activate", 40 + 13},
		{"rp", onDRAM, "0 activate 0 3 2; 40 precharge 0 3 2; ? refresh", 40 + 13},
		{"rtp", onDRAM, "0 activate; 40 read; ? precharge", 40 + 7},
		{"wr", onDRAM, "0 activate; 40 write; ? precharge", 40 + 12 + 14},
		{"rrd_s", onDRAM, "0 activate; ? activate 0 1", 3},
		{"rrd_l", onDRAM, "0 activate; ? activate 0 0 1", 5},
		{"faw", onDRAM, "0 activate; 3 activate 0 1; 6 activate 0 2; 9 activate 0 3; ? activate 0 0 1", 23},
		{"faw", onDRAM, "0 activate; 9 activate 0 1; 12 activate 0 2; 15 activate 0 3; 23 activate 0 0 1; ? activate 0 1 1", 9 + 23},
		{"ccd_s", onDRAM, twoGroups + "40 read; ? read 0 1", 40 + 6},
		{"ccd_s", onDRAM, twoGroups + "40 write; ? write 0 1", 40 + 6},
		{"ccd_l", onDRAM, oneGroup + "40 read; ? read 0 0 1", 40 + 9},
		{"ccd_l_write", onDRAM, oneGroup + "40 write; ? write 0 0 1", 40 + 10},
		{"wtr_s", onDRAM, twoGroups + "40 write; ? read 0 1", 40 + 12 + 2},
		{"wtr_l", onDRAM, oneGroup + "40 write; ? read 0 0 1", 40 + 12 + 15},
		{"data-bus", onDRAM, twoRanks + "40 write; ? write 1", 40 + 4},
		{"rtrs", onDRAM, twoRanks + "40 read; ? read 1", 40 + 4 + 2},
		{"rtrs", onDRAM, "0 activate; 40 read; ? write", 40 + 16 + 2 - 8},
		{"rtrs", onDRAM, twoRanks + "40 write; ? read 1", 40 + 12 + 2 - 12},
		{"rfc", onDRAM, "0 refresh; ? activate", 100},
		{"rfc", onDRAM, "0 refresh; ? refresh", 100},
		{"rfc", onDRAM, "0 refresh; ? power-down", 100},
		{"refresh-burst", onDRAM, sixteen + "? refresh", 2000},
		{"cke", onDRAM, "0 power-down; ? power-up", 19},
		{"cke", onDRAM, "0 power-down; 40 power-up; ? power-down", 40 + 19},
		{"xp", onDRAM, "0 power-down; 40 power-up; ? activate", 40 + 8},
		{"xp", onDRAM, "0 activate; 1 power-down; 40 power-up; ? read", 40 + 8},
		{"rdpden", onDRAM, "0 activate 0 2; 40 read 0 2; ? power-down", 40 + 16 + 1},
		{"wrpden", onDRAM, "0 activate 0 2; 40 write 0 2; ? power-down", 40 + 12 + 14},

		{"wp", onThrough, "0 activate; 40 write; ? read", 40 + 12 + 70},
		{"wp", onThrough, "0 activate; 40 write; ? write", 40 + 12 + 70},
		{"wp", onThrough, "0 activate; 40 write; ? precharge", 40 + 12 + 70},
		{"wps", onThrough, twoGroups + "40 write; ? write 0 1", 40 + 25},
		{"wr", onBack, "0 activate; 40 write; ? program", 40 + 12 + 14},
		{"wp", onBack, "0 activate; 40 write; 100 program; ? precharge", 100 + 70},
		{"wps", onBack, twoGroups + "40 write; 50 write 0 1; 100 program; ? program 0 1", 100 + 25},
		{"pause-point", onThrough, "0 activate; 40 write; ? pause; 200 resume", 40 + 12},
		{"pause-point", onThrough, "0 activate; 40 write; ? pause; 200 resume", 40 + 12 + 2*20},
		{"pause-point", onThrough, "0 activate; 40 write; 72 pause; 203 resume; ? pause; 300 resume", 203 + 20},
		{"wp", onThrough, "0 activate; 40 write; 72 pause; 80 read; 203 resume; ? read", 203 + 70 - 20},
		{"wp", onBack, "0 activate; 40 write; 100 program; 140 pause; 141 precharge; 200 resume; ? activate", 200 + 70 - 40},

		// The DRAM's burst ends at 116 ns. The next NVM cycle is 47, and its gap is 2 more.
		{"rtrs", onBoth, twoTiers + "100 read; ? 1:0 read", 47 + 2 - 12},
		// A gap of 9 ns ends at 125 ns, in NVM cycle 50.
		{"rtrs", []commandlog.Tier{slowTurn, onThrough[0]}, twoTiers + "100 read; ? 1:0 read", 50 - 12},
		// The NVM's burst ends at 56 x 2.5 = 140 ns, and its gap is 5 ns.
		{"rtrs", onBoth, twoTiers + "40 1:0 read; ? write", 145 - 8},
		// Writes have one driver. The NVM's ends at 52 x 2.5 = 130 ns.
		{"data-bus", onBoth, twoTiers + "40 1:0 write; ? write", 130 - 8},
		// The log has the DRAM's later commands first.
		{"rtrs", onBoth, twoTiers + "100 read; 500 read; 900 read; ? 1:0 read", 47 + 2 - 12},
	} {
		t.Run(string(c.rule), func(t *testing.T) {
			at := func(cycle int) string {
				return logOf(c.tiers, strings.Replace(c.script, "?", strconv.Itoa(cycle), 1), 0)
			}
			if found := violations(t, at(c.onTime)); len(found) > 0 {
				t.Errorf("%s, on time at %d: %v", c.script, c.onTime, found)
			}
			log := at(c.onTime - 1)
			header, _, _ := strings.Cut(log, " row column\n")
			before, _, _ := strings.Cut(c.script, "?")
			line := uint64(strings.Count(header, "\n") + 2 + strings.Count(before, ";"))
			if found := violations(t, log); len(found) != 1 || found[0].Rule != c.rule || found[0].Short != 1 || found[0].Line != line {
				t.Errorf("%s, at %d: found %v, want %s 1 cycle short on line %d", c.script, c.onTime-1, found, c.rule, line)
			}
		})
	}
}

func TestRefreshDeadlines(t *testing.T) {
	tier := dram()
	tier.Channels, tier.Ranks = 1, 1
	for _, c := range []struct {
		name, script string
		latest       int
	}{
		{"eight postponed", "? refresh", 9000},
		{"a debt carries over", "9000 refresh; ? refresh", 10000},
		{"early refreshes do not widen the gap", "0 refresh; 100 refresh; 200 refresh; ? refresh", 200 + 9000},
		{"the end of the run", "1000 refresh", 10000},
	} {
		at := func(cycle int) []commandlog.Violation {
			script := strings.Replace(c.script, "?", strconv.Itoa(cycle), 1)
			return violations(t, logOf([]commandlog.Tier{tier}, script, units.Time(cycle)*units.Nanosecond))
		}
		if found := at(c.latest); len(found) > 0 {
			t.Errorf("%s, on time: %v", c.name, found)
		}
		if found := at(c.latest + 1); len(found) != 1 || found[0].Rule != "refi" || found[0].Short != -1 {
			t.Errorf("%s, a cycle late: %v", c.name, found)
		}
	}
	// Three of the four ranks never get a command.
	if found := violations(t, logOf(onDRAM, "9000 refresh", 9001*units.Nanosecond)); len(found) != 3 {
		t.Errorf("forgotten ranks: %v", found)
	}
}

func TestCommandsThatTheStateForbids(t *testing.T) {
	unpausable := nvm(devices.WriteThrough)
	unpausable.PauseWrites = 0
	for _, c := range []struct {
		tiers        []commandlog.Tier
		script, want string
	}{
		{onDRAM, "0 read", "read of a closed bank"},
		{onDRAM, "0 activate 0 0 1; 50 write", "write of a closed bank"},
		{onDRAM, "0 0:1 activate; 50 precharge", "precharge of a closed bank"},
		{onDRAM, "0 activate 0 0 0 7; 50 read 0 0 0 8", "read of row 8 while row 7 is open"},
		{onDRAM, "0 activate 0 0 0 7; 50 activate", "in which row 7 is open"},
		{onDRAM, "0 activate 0 3 3; 50 refresh", "with a row open"},
		{onDRAM, "0 power-down; 50 activate", "powered down"},
		{onDRAM, "0 power-down; 50 refresh", "powered down"},
		{onDRAM, "0 power-down; 50 power-down", "powered down"},
		{onDRAM, "0 power-up", "awake"},
		{onDRAM, "0 program", "of kind dram"},
		{onThrough, "0 refresh", "of kind nvm"},
		{onThrough, "0 activate 0 0 0 0 5", "no row buffer begins"},
		{onThrough, "0 activate 0 0 0 0 32; 50 read 0 0 0 0 31", "not in the row buffer"},
		{onThrough, "0 activate 0 0 0 0 32; 50 read 0 0 0 0 64", "not in the row buffer"},
		{onThrough, "0 pause", "not programming"},
		{onThrough, "0 activate; 40 write; 122 pause", "not programming"},
		{onThrough, "0 activate; 40 write; 72 pause; 92 pause; 99 resume", "not programming"},
		{onThrough, "0 resume", "not paused"},
		{onThrough, "0 activate; 40 write; 72 pause; 100 write", "is paused"},
		{onThrough, "0 activate; 40 write; 72 pause", "reaches the cells"},
		{[]commandlog.Tier{unpausable}, "0 activate; 40 write; 72 pause; 99 resume", "cannot pause"},
		{onBack, "0 activate; 50 program", "not dirty"},
		{onBack, "0 activate; 40 write; 100 precharge", "data is lost"},
		{onBack, "0 activate; 40 write", "reaches the cells"},
	} {
		found := violations(t, logOf(c.tiers, c.script, 0))
		if len(found) != 1 || found[0].Rule != commandlog.State || !strings.Contains(found[0].What, c.want) {
			t.Errorf("%s: found %v, want %q", c.script, found, c.want)
		}
	}
}

func TestWhatIsApartDoesNotInterfere(t *testing.T) {
	ownBus := nvm(devices.WriteThrough)
	ownBus.Bus = 1
	for _, c := range []struct {
		tiers  []commandlog.Tier
		script string
	}{
		{onDRAM, "0 activate; 0 0:1 activate; 11 read; 11 0:1 read"},
		{onDRAM, "0 refresh; 1 activate 1"},
		{onThrough, "0 activate; 1 activate 1; 40 write; 44 write 1"},
		{onBoth, "0 activate; 0 1:1 activate; 100 read; 33 1:1 read"},
		{[]commandlog.Tier{dram(), ownBus}, "0 activate; 0 1:0 activate; 100 read; 33 1:0 read"},
		// The NVM's burst, from 130 to 140 ns, is commanded first; the DRAM's ends 5 ns before it.
		{onBoth, "0 activate; 0 1:0 activate; 40 1:0 read; 109 read"},
	} {
		if found := violations(t, logOf(c.tiers, c.script, 0)); len(found) > 0 {
			t.Errorf("%s: %v", c.script, found)
		}
	}
	if found := violations(t, logOf(onBoth, "0 activate; 0 1:0 activate; 40 1:0 read; 110 read", 0)); len(found) != 1 {
		t.Errorf("a burst that ends 4 ns before another tier's: %v", found)
	}
}
