package memory

import (
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/internal/machine/wear/startgap"
	"github.com/hmsim/hmsim/units"
)

// A leveler maps a tier's own lines to slots, and moves its gaps.
type leveler struct {
	*startgap.Leveler
	// waiting holds the lines of a banked tier until they arrive. Mapped any sooner,
	// their slots would depend on how early their requests were submitted.
	waiting inbox
	// mapped counts the lines that have left it, and the gap moves among them.
	mapped uint64
}

func newLeveler(t Tier) *leveler {
	return &leveler{Leveler: startgap.New(startgap.Options{
		Lines: uint64(t.Size / units.LineSize), Regions: uint64(t.Wear.GapRegions), Interval: uint64(t.Wear.GapInterval),
		Random: t.Wear.Leveling == controller.RandomStartGap, Seed: t.Seed,
	})}
}

// nextToLevel returns the tier with the first line to map, if that arrives before a time, and when.
// Channels go first within an instant, as they must for a request that is submitted only then.
func (c *Controller) nextToLevel(before units.Time) (first *tier, at units.Time) {
	for _, t := range c.leveled {
		if l := t.leveler.waiting.first; l != nil && l.at < before {
			first, before = t, l.at
		}
	}
	return first, before
}

// level sends a tier's first waiting line to its slot, followed by the read of any gap move that it causes.
func (c *Controller) level(t *tier) {
	v := t.leveler
	l := v.waiting.first
	v.waiting.pop()
	v.mapped++
	l.own, l.turn = l.number, v.mapped
	if l.way == reads {
		l.number = v.Slot(l.own)
		c.route(t, l, l.at)
		return
	}
	slot, move, moved := v.Write(l.own)
	l.number = slot
	c.route(t, l, l.at)
	if moved {
		v.mapped++
		t.books.submitted[reads]++
		copying := c.lines.take()
		copying.number, copying.own, copying.copies = move.From, move.To, true
		copying.serial, copying.turn = l.serial, v.mapped
		copying.way, copying.cause = reads, GapMove
		c.route(t, copying, l.at)
	}
}

// finishMove sends the write of a gap move whose read completes at a time.
func (c *Controller) finishMove(t *tier, read *line, at units.Time) {
	t.books.submitted[writes]++
	l := c.lines.take()
	l.number, l.serial, l.turn = read.own, read.serial, read.turn
	l.way, l.cause = writes, GapMove
	c.route(t, l, at)
}

// levelFlat programs the lines of a write to a flat tier. Its gap moves delay nothing,
// as such a tier has no contention.
func (c *Controller) levelFlat(t *tier, r *Request, w cellWrite) {
	for i := range uint64(r.Lines) {
		slot, move, moved := t.leveler.Write(w.own)
		w.slot = slot
		t.program(w, 1)
		w.own++
		if !moved {
			continue
		}
		for way := range directions {
			t.books.submitted[way]++
			t.books.moved[way][GapMove]++
		}
		t.program(cellWrite{slot: move.To, cause: GapMove, alteration: t.bitWriter.unknown}, 1)
		// The move begins with the line that caused it.
		c.end = max(c.end, r.At.Add(parts.FlatLatency(&t.Device.Fixed, i+1, true)).Add(t.Device.ReadLatency))
	}
}
