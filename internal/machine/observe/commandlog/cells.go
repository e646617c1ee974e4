package commandlog

import (
	"fmt"

	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// cells is the programming state of a non-volatile bank.
type cells struct {
	dirty, paused bool
	// running is when programming last started or resumed, and done how much of it came before.
	running mark
	done    units.Cycles
}

func (c *checker) checkCellsAreReady() {
	switch b := c.bank; {
	case c.Kind == parts.Pause || c.Kind == parts.Resume:
	case !b.paused:
		c.after("wp", b.running, c.timing.WP-b.done)
	case c.Kind == parts.Write || c.Kind == parts.Program:
		c.forbid("of a bank whose programming is paused")
	}
}

func (c *checker) program() {
	c.needOpenRow()
	if !c.bank.dirty {
		c.forbid("of a row buffer that is not dirty")
	}
	c.after("wr", c.bank.write, c.writeData()+c.timing.WR)
	c.bank.dirty = false
	c.startProgramming(0)
}

// startProgramming begins some cycles after the command.
func (c *checker) startProgramming(delay units.Cycles) {
	if c.timing.WPS > 0 {
		c.after("wps", c.rank.programStart, c.timing.WPS-delay)
	}
	c.rank.programStart = c.now.plus(delay)
	c.bank.running, c.bank.done, c.bank.paused = c.rank.programStart, 0, false
}

func (c *checker) pause() {
	b := c.bank
	interval := c.channel.clock.Cycle(c.channel.tier.PauseWrites)
	done := b.done + c.Cycle - b.running.cycle
	switch {
	case b.paused || !b.running.happened() || done >= c.timing.WP:
		c.forbid("of a bank that is not programming")
		return
	case interval == 0:
		c.forbid("on a tier whose programming cannot pause")
	case c.Cycle < b.running.cycle:
		c.after(PausePoint, b.running, 0)
	case done%interval != 0:
		c.after(PausePoint, b.running, done-done%interval+interval-b.done)
	}
	b.paused, b.done = true, max(done, b.done)
}

func (c *checker) resume() {
	if !c.bank.paused {
		c.forbid("of a bank that is not paused")
		return
	}
	c.bank.paused, c.bank.running = false, c.now
}

func (c *checker) checkAllProgrammed(ch *channel, rank int) {
	for g, group := range ch.ranks[rank].groups {
		for i, b := range group.banks {
			if b.dirty || b.paused {
				what := fmt.Sprintf("the log ends before a write to %s rank %d group %d bank %d reaches the cells", ch.name, rank, g, i)
				c.report.add(Violation{Line: c.line, Rule: State, What: what})
			}
		}
	}
}
