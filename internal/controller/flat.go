package controller

import (
	"github.com/hmsim/hmsim/internal/hardware"
	"github.com/hmsim/hmsim/units"
)

// IsFlat reports whether no tier has queues, so that Transfer may be used.
func (c *Controller) IsFlat() bool { return len(c.channels) == 0 }

// Transfer is Submit for flat tiers and a caller that waits. It returns when the lines are done.
func (c *Controller) Transfer(address units.PhysicalAddress, lines uint32, write bool, cause Cause, at units.Time) units.Time {
	t := c.tiers[0]
	for _, next := range c.tiers[1:] {
		if address >= next.Base {
			t = next
		}
	}
	way := directionOf(write)
	done := at.Add(hardware.FlatLatency(&t.Device.Fixed, uint64(lines), write))
	c.end = max(c.end, done)
	t.books.submitted[way] += uint64(lines)
	t.books.moved[way][cause] += uint64(lines)
	if !write {
		return done
	}
	if first := uint64(address-t.Base) >> units.LineShift; t.leveler == nil && !t.bitWriter.partial {
		t.programWhole(first, uint64(lines), cause)
	} else {
		c.programFlat(t, &Request{Address: address, Lines: lines, Write: true, Cause: cause, At: at}, first)
	}
	return done
}

func (c *Controller) programFlat(t *tier, r *Request, first uint64) {
	if t.leveler != nil {
		c.levelFlat(t, r, t.flatWrite(r, first))
	} else {
		t.program(t.flatWrite(r, first), uint64(r.Lines))
	}
}
