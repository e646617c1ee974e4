package parts

import (
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/units"
)

// CommandKind is something that a banked device can be told to do.
type CommandKind uint8

// The commands. A channel issues at most one in a cycle.
const (
	// Activate opens a row of a closed bank; on NVM, one row buffer's part of it.
	Activate CommandKind = iota
	// Precharge closes a bank's row, which on NVM must be clean.
	Precharge
	// Read moves a line of the open row. Its burst begins CL cycles later.
	Read
	// Write moves a line into the open row. Its burst begins CWL cycles later. On
	// write-through NVM the bank is programmed for WP cycles from the burst's end.
	Write
	// Refresh refreshes a rank of DRAM whose banks are all closed.
	Refresh
	// PowerDown puts a rank of DRAM to sleep, its rows open or closed.
	PowerDown
	// PowerUp wakes it.
	PowerUp
	// Program writes a dirty row buffer of write-back NVM to the cells, which takes
	// WP cycles. The row stays open, and is clean.
	Program
	// Pause stops a bank's programming after a whole number of pause intervals of it.
	// Until Resume the bank may precharge, activate and read, but not write or program.
	Pause
	// Resume goes on with the rest of the WP cycles.
	Resume
)

var commandNames = [...]string{
	"activate", "precharge", "read", "write", "refresh", "power-down", "power-up", "program", "pause", "resume",
}

func (k CommandKind) String() string {
	if int(k) >= len(commandNames) {
		return "unknown"
	}
	return commandNames[k]
}

// Scope says which banks a rule binds, seen from the bank of the first command.
type Scope uint8

// The scopes. Each of the first four includes those before it.
const (
	SameBank Scope = iota
	SameGroup
	SameRank
	SameChannel
	// OtherRanks is the channel without the rank.
	OtherRanks
	// FourthInRank is the rank, but the delay runs from the fourth last such command.
	FourthInRank
	// Programming is the bank, but a Pause suspends the delay until its Resume.
	Programming
)

// A Rule says that after one command, others within a scope wait for some cycles.
type Rule struct {
	// Name is the timing key behind the rule, or what it protects. Rules may share one.
	Name  string
	After CommandKind
	Next  []CommandKind
	Scope Scope
	Delay units.Cycles
}

// Rules returns all the timing constraints of a banked device.
func Rules(s devices.Spec) []Rule {
	type next = []CommandKind
	t := s.Timing
	readEnd, writeEnd := t.CL+t.Burst, t.CWL+t.Burst
	rules := []Rule{
		{"rcd", Activate, next{Read, Write}, SameBank, t.RCD},
		{"ras", Activate, next{Precharge}, SameBank, t.RAS},
		{"rp", Precharge, next{Activate}, SameBank, t.RP},
		{"rtp", Read, next{Precharge, Program, Resume}, SameBank, t.RTP},
		{"wr", Write, next{Precharge, Program}, SameBank, writeEnd + t.WR},

		{"rrd_l", Activate, next{Activate}, SameGroup, t.RRDL},
		{"ccd_l", Read, next{Read}, SameGroup, t.CCDL},
		{"ccd_l_write", Write, next{Write}, SameGroup, t.CCDLWrite},
		{"wtr_l", Write, next{Read}, SameGroup, writeEnd + t.WTRL},

		{"rrd_s", Activate, next{Activate}, SameRank, t.RRDS},
		{"faw", Activate, next{Activate}, FourthInRank, t.FAW},
		{"ccd_s", Read, next{Read}, SameRank, t.CCDS},
		{"ccd_s", Write, next{Write}, SameRank, t.CCDS},
		{"wtr_s", Write, next{Read}, SameRank, writeEnd + t.WTRS},

		// The data bus carries one burst at a time, and rests when its driver changes.
		// The controller drives all writes.
		{"burst", Read, next{Read}, SameChannel, t.Burst},
		{"burst", Write, next{Write}, SameChannel, t.Burst},
		{"read_to_write", Read, next{Write}, SameChannel, readEnd + t.RTRS - t.CWL},
		{"rank_switch", Read, next{Read}, OtherRanks, t.Burst + t.RTRS},
		{"write_to_read", Write, next{Read}, SameChannel, writeEnd + t.RTRS - t.CL},
	}
	bank := next{Activate, Precharge, Read, Write, Program}
	switch {
	case s.Kind == devices.DRAM:
		return append(rules, []Rule{
			{"rp_refresh", Precharge, next{Refresh}, SameRank, t.RP},
			{"rfc", Refresh, next{Activate, Refresh, PowerDown}, SameRank, t.RFC},
			{"read_to_power_down", Read, next{PowerDown}, SameRank, readEnd + 1},
			{"write_to_power_down", Write, next{PowerDown}, SameRank, writeEnd + t.WR},
			{"cke", PowerDown, next{PowerUp}, SameRank, t.CKE},
			{"cke", PowerUp, next{PowerDown}, SameRank, t.CKE},
			{"xp", PowerUp, next{Activate, Precharge, Read, Write, Refresh, PowerDown}, SameRank, t.XP},
		}...)
	case s.Cells.WritePolicy == devices.WriteThrough:
		return append(rules, []Rule{
			{"wp", Write, bank, Programming, writeEnd + t.WP},
			{"wps", Write, next{Write}, SameRank, t.WPS},
		}...)
	default:
		return append(rules, []Rule{
			{"wp", Program, bank, Programming, t.WP},
			{"wps", Program, next{Program}, SameRank, t.WPS},
		}...)
	}
}
