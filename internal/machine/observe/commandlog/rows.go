package commandlog

import (
	"fmt"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/units"
)

// The standard's tRC needs no rule of its own: it is tRAS + tRP.
func (c *checker) activate() {
	t, b := c.timing, c.bank
	if b.open {
		c.forbid(fmt.Sprintf("of a bank in which row %d is open", b.row))
	}
	if c.Column%c.channel.tier.bufferLines() != 0 {
		c.forbid(fmt.Sprintf("at column %d, where no row buffer begins", c.Column))
	}
	c.after("rp", b.precharge, t.RP)
	c.after("rrd_l", c.group.activate, t.RRDL)
	c.after("rrd_s", c.otherGroups().activate, t.RRDS)
	window := &c.rank.activates
	c.after("faw", window[0], t.FAW)

	*window = [4]mark{window[1], window[2], window[3], c.now}
	b.activate, c.group.activate = c.now, c.now
	b.open, b.row, b.firstColumn = true, c.Row, c.Column
}

func (c *checker) precharge() {
	t, b := c.timing, c.bank
	c.needOpenRow()
	if b.dirty {
		c.forbid("of a dirty row buffer, whose data is lost")
	}
	c.after("ras", b.activate, t.RAS)
	c.after("rtp", b.read, t.RTP)
	c.after("wr", b.write, c.writeData()+t.WR)
	b.precharge, b.open, b.dirty = c.now, false, false
}

func (c *checker) read() {
	t, others := c.timing, c.otherGroups()
	c.needOpenRow()
	c.after("rcd", c.bank.activate, t.RCD)
	c.after("ccd_l", c.group.read, t.CCDL)
	c.after("ccd_s", others.read, t.CCDS)
	c.after("wtr_l", c.group.write, c.writeData()+t.WTRL)
	c.after("wtr_s", others.write, c.writeData()+t.WTRS)
	c.useDataBus(t.CL, driver{tier: c.Tier, rank: c.Rank})
	c.bank.read, c.group.read = c.now, c.now
}

func (c *checker) write() {
	t := c.timing
	c.needOpenRow()
	c.after("rcd", c.bank.activate, t.RCD)
	c.after("ccd_l_write", c.group.write, t.CCDLWrite)
	c.after("ccd_s", c.otherGroups().write, t.CCDS)
	c.useDataBus(t.CWL, theController)
	c.bank.write, c.group.write = c.now, c.now
	switch tier := c.channel.tier; {
	case tier.Kind != devices.NVM:
	case tier.WritePolicy == devices.WriteThrough:
		c.startProgramming(c.writeData())
	default:
		c.bank.dirty = true
	}
}

// writeData returns the cycles from a write to the end of its data.
func (c *checker) writeData() units.Cycles { return c.timing.CWL + c.timing.Burst }

func (c *checker) needOpenRow() {
	switch b := c.bank; {
	case !b.open:
		c.forbid("of a closed bank")
	case b.row != c.Row:
		c.forbid(fmt.Sprintf("of row %d while row %d is open", c.Row, b.row))
	case c.Column < b.firstColumn || c.Column >= b.firstColumn+c.channel.tier.bufferLines():
		c.forbid(fmt.Sprintf("of column %d, which is not in the row buffer", c.Column))
	}
}
