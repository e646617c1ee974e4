package commandlog

import (
	"fmt"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// A mark is a moment that later commands must keep their distance from, and the
// line that caused it. The zero mark never happened.
type mark struct {
	cycle units.Cycles
	line  uint64
}

func (m mark) happened() bool { return m.line > 0 }

func (m mark) plus(n units.Cycles) mark { return mark{m.cycle + n, m.line} }

func later(a, b mark) mark {
	if !a.happened() || b.happened() && b.cycle > a.cycle {
		return b
	}
	return a
}

// history holds the latest commands to a bank or a bank group.
type history struct{ activate, read, write mark }

type bank struct {
	history
	precharge mark
	open      bool
	row       uint64
	// firstColumn is the first line in the row buffer.
	firstColumn int
	cells
}

type group struct {
	history
	banks []bank
}

type rank struct {
	groups []group
	// activates holds the last four, oldest first.
	activates [4]mark
	// programStart is the latest start of programming.
	programStart mark
	upkeep
}

type channel struct {
	tier  *Tier
	name  string
	clock units.Clock
	ranks []rank
	last  mark
	// burst is the latest on the data bus.
	burst burst
	// bus is nil unless another tier shares it.
	bus *sharedBus
}

// A checker follows the state of every bank. It looks back from each command to
// those before it, where the scheduler looks ahead.
type checker struct {
	report   *Report
	channels [][]channel
	line     uint64

	// The command in hand and its place.
	memory.Command
	now     mark
	timing  *devices.Timing
	channel *channel
	rank    *rank
	group   *group
	bank    *bank
}

func newChecker(tiers []Tier, report *Report) *checker {
	c := &checker{report: report, channels: make([][]channel, len(tiers))}
	for t := range tiers {
		tier := &tiers[t]
		if !tier.Kind.Banked() {
			continue
		}
		c.channels[t] = make([]channel, tier.Channels)
		for i := range c.channels[t] {
			ch := &c.channels[t][i]
			*ch = channel{
				tier: tier, name: fmt.Sprintf("tier %d channel %d", t, i),
				clock: units.NewClock(tier.Clock), ranks: make([]rank, tier.Ranks),
			}
			if tier.Bus != t {
				ch.joinBus(&c.channels[tier.Bus][i])
			}
		}
	}
	return c
}

func (c *checker) command(command memory.Command) {
	c.report.Commands++
	c.locate(command)
	c.after(CommandBus, c.channel.last, 1)
	c.channel.last = c.now
	if c.channel.tier.Kind == devices.DRAM {
		c.checkRankIsReady()
	} else {
		c.checkCellsAreReady()
	}
	switch kind := c.channel.tier.Kind; {
	case c.Kind == parts.Activate:
		c.activate()
	case c.Kind == parts.Precharge:
		c.precharge()
	case c.Kind == parts.Read:
		c.read()
	case c.Kind == parts.Write:
		c.write()
	case c.Kind == parts.Refresh && kind == devices.DRAM:
		c.refresh()
	case c.Kind == parts.PowerDown && kind == devices.DRAM:
		c.powerDown()
	case c.Kind == parts.PowerUp && kind == devices.DRAM:
		c.powerUp()
	case c.Kind == parts.Program && kind == devices.NVM:
		c.program()
	case c.Kind == parts.Pause && kind == devices.NVM:
		c.pause()
	case c.Kind == parts.Resume && kind == devices.NVM:
		c.resume()
	default:
		c.forbid("on a device of kind " + string(kind))
	}
}

func (c *checker) locate(command memory.Command) {
	c.Command, c.now = command, mark{command.Cycle, c.line}
	c.channel = &c.channels[c.Tier][c.Channel]
	tier := c.channel.tier
	c.timing, c.rank = &tier.Timing, &c.channel.ranks[c.Rank]
	// Built on first use, so that a header alone cannot ask for much memory.
	if c.rank.groups == nil {
		c.rank.groups = make([]group, tier.BankGroups)
		for i := range c.rank.groups {
			c.rank.groups[i].banks = make([]bank, tier.BanksPerGroup)
		}
	}
	c.group = &c.rank.groups[c.Group]
	c.bank = &c.group.banks[c.Bank]
}

// after demands that the command come at least gap cycles after a mark.
func (c *checker) after(rule Rule, since mark, gap units.Cycles) {
	if short := since.cycle + gap - c.Cycle; since.happened() && short > 0 {
		c.report.add(Violation{Line: c.line, Rule: rule, Short: short, Since: since.line, What: c.Kind.String()})
	}
}

// forbid reports a command that no cycle would make right.
func (c *checker) forbid(why string) {
	c.report.add(Violation{Line: c.line, Rule: State, What: c.Kind.String() + " " + why})
}

// otherGroups returns the latest commands to the rest of the rank.
func (c *checker) otherGroups() history {
	var latest history
	for i := range c.rank.groups {
		if g := &c.rank.groups[i]; g != c.group {
			latest = history{later(latest.activate, g.activate), later(latest.read, g.read), later(latest.write, g.write)}
		}
	}
	return latest
}

// finish checks what the run left undone.
func (c *checker) finish(end units.Time) {
	for t := range c.channels {
		for i := range c.channels[t] {
			ch := &c.channels[t][i]
			for r := range ch.ranks {
				if ch.tier.Kind == devices.DRAM {
					c.checkRefreshedBy(max(ch.clock.Cycle(end), ch.last.cycle), ch, r)
				} else {
					c.checkAllProgrammed(ch, r)
				}
			}
		}
	}
}
