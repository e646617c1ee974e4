package commandlog_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/observe/commandlog"
	"github.com/hmsim/hmsim/internal/machine/parts"
)

func TestWhatIsWrittenCanBeChecked(t *testing.T) {
	tiers := []commandlog.Tier{{Name: "two\nlines", Device: "flat-dram", Kind: devices.Flat}, dram()}
	tiers[1].Bus = 1
	var log strings.Builder
	w := commandlog.NewWriter(&log, tiers)
	place := memory.Command{Tier: 1, Channel: 1, Rank: 1, Group: 2, Bank: 3, Row: 4}
	w.Log(place)
	place.Cycle, place.Kind, place.Column = 8, parts.Read, 5
	w.Log(place)
	w.Log(memory.Command{Tier: 1, Cycle: 9, Kind: parts.Refresh, Rank: 1})
	if err := w.Finish(24000); err != nil {
		t.Fatal(err)
	}
	const tail = "0 1 1 activate 1 2 3 4 0\n8 1 1 read 1 2 3 4 5\n9 1 0 refresh 1\nend 3 commands 24000 ps\n"
	if !strings.HasSuffix(log.String(), tail) {
		t.Errorf("the log is\n%s", &log)
	}
	// The header has 1 + 3 + 33 + 1 lines.
	const want = "line 40: rcd: read is 3 cycles short, counting from line 39"
	for _, text := range []string{log.String(), strings.ReplaceAll(log.String(), "\n", "\r\n")} {
		if found := violations(t, text); len(found) != 1 || found[0].String() != want {
			t.Errorf("found %v, want %s", found, want)
		}
	}
}

func TestALogCutAnywhereIsRefused(t *testing.T) {
	log := strings.TrimSpace(logOf(onDRAM, "0 activate; 11 read 0 0 0 0 12", 27000))
	for length := range len(log) {
		if _, err := commandlog.Check(strings.NewReader(log[:length]), "log"); !errors.Is(err, input.ErrBad) {
			t.Fatalf("%q gives %v", log[:length], err)
		}
	}
}

func TestMalformedLogs(t *testing.T) {
	log := logOf(onBoth, "0 activate; 11 read", 0)
	for _, c := range []struct{ old, with, want string }{
		{"hmsim", "other", "log:1: not a command log"},
		{"tier 0 timing.rcd 11\n", "", "no timing.rcd for tier 0"},
		{"timing.rcd 11", "timing.rp 11", "given twice"},
		{"timing.rcd 11", "timing.rdc 11", "unknown key"},
		{"ranks 2", "ranks 0", "out of range"},
		{"tier 1 name", "tier 2 name", "out of order"},
		{"tier 0 bus 0", "tier 0 bus 1", "cannot be on the bus"},
		{"tier 1 channels 2", "tier 1 channels 4", "cannot be on the bus"},
		{"11 0 0 read", "11 2 0 read", "no banked tier 2"},
		{"11 0 0 read", "11 0 2 read", "channel 2 is out of range"},
		{"read 0 0 0 0 0", "read 0 4 0 0 0", "group 4 is out of range"},
		{"read 0 0 0 0 0", "read 0 0 0 0 128", "column 128 is out of range"},
		{"read 0 0 0 0 0", "read 0 0 0 0", "expected 9 columns, found 8"},
		{"read 0 0 0 0 0", "read 0 0 0 0 0 0", "expected 9 columns, found 10"},
		{"11 0 0 read", "-11 0 0 read", "not a number"},
		{" read ", " reed ", "not a command"},
		{" read ", strings.Repeat(" ", 1<<17), "too long"},
		{"11 0 0 read 0 0 0 0 0\n", "", "has 1 commands, but its last line counts 2"},
		{" ps\n", " ps\nmore\n", "text follows"},
	} {
		_, err := commandlog.Check(strings.NewReader(strings.Replace(log, c.old, c.with, 1)), "log")
		if !errors.Is(err, input.ErrBad) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %.30q for %q: %v, want %q", c.with, c.old, err, c.want)
		}
	}
}

func FuzzCheck(f *testing.F) {
	f.Add(logOf(onBoth, "0 activate; 0 1:0 activate; 40 1:0 write; 72 1:0 pause; 110 read; 200 power-down", 1000))
	f.Fuzz(func(t *testing.T, log string) {
		if _, err := commandlog.Check(strings.NewReader(log), "log"); err != nil && !errors.Is(err, input.ErrBad) {
			t.Error(err)
		}
	})
}
