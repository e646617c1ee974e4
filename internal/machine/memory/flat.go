package memory

import (
	"math"

	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// A FlatTier has no queue and no contention, so it knows the end of a transfer at once.
type FlatTier struct {
	*tier
	controller *Controller
}

// FlatTiers returns all tiers if all are flat, and so fast that no transfer's time overflows. Else it returns nil.
func (c *Controller) FlatTiers() (flat []*FlatTier) {
	for _, t := range c.tiers {
		if t.channels != nil || max(t.Device.ReadLatency, t.Device.WriteLatency) > math.MaxUint32 {
			return nil
		}
		flat = append(flat, &FlatTier{t, c})
	}
	return flat
}

// Transfer is Submit for a caller that waits. It returns when the lines are done.
func (f *FlatTier) Transfer(address units.PhysicalAddress, lines uint32, write bool, cause Cause, at units.Time) (done units.Time) {
	t, c := f.tier, f.controller
	if !write {
		t.books.submitted[reads] += uint64(lines)
		t.books.moved[reads][cause] += uint64(lines)
		done = at.Add(t.Device.ReadLatency * units.Time(lines))
		c.end = max(c.end, done)
		return done
	}
	t.books.submitted[writes] += uint64(lines)
	t.books.moved[writes][cause] += uint64(lines)
	done = at.Add(t.Device.WriteLatency * units.Time(lines))
	if c.end = max(c.end, done); t.wears || t.bitWriter.partial {
		c.programFlat(t, &Request{Address: address, Lines: lines, Write: true, Cause: cause, At: at})
	} else {
		t.books.programmed[cause] += uint64(lines)
	}
	return done
}

func (c *Controller) serveFlat(t *tier, r *Request) {
	lines, way := uint64(r.Lines), directionOf(r.Write)
	done := r.At.Add(parts.FlatLatency(&t.Device.Fixed, lines, r.Write))
	c.end = max(c.end, done)
	t.books.moved[way][r.Cause] += lines
	t.books.admissionWait[way].addTimes(uint64(r.Waited), lines)
	if r.Write {
		c.programFlat(t, r)
	}
	if r.Client == nil {
		return
	}
	if r.Until == Admitted {
		done = r.At
	}
	r.Client.Reached(r.Tag, done)
}

func (c *Controller) programFlat(t *tier, r *Request) {
	switch first := uint64(r.Address-t.Base) >> units.LineShift; {
	case t.leveler != nil:
		c.levelFlat(t, r, t.flatWrite(r, first))
	case t.bitWriter.partial:
		t.program(t.flatWrite(r, first), uint64(r.Lines))
	default:
		t.programWhole(first, uint64(r.Lines), r.Cause)
	}
}
