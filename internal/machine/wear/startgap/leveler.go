package startgap

// A Leveler follows the gaps as lines are written. Its memory follows the regions written.
// Lines past the last are not levelled: they keep their order, after the last region's slots.
type Leveler struct {
	Layout
	interval uint64
	// writes counts those to each region, which is all the state that it has.
	writes map[uint64]uint64
}

// New returns a leveller whose gaps have not moved.
func New(o Options) *Leveler {
	return &Leveler{Layout: NewLayout(o), interval: max(o.Interval, 1), writes: map[uint64]uint64{}}
}

// Slot returns where a line is now.
func (l *Leveler) Slot(line uint64) uint64 {
	if line >= l.lines {
		return line + l.regions
	}
	place := l.Apply(line)
	r := l.RegionOf(place)
	return r.Slot(place, l.writes[r.Index]/l.interval)
}

// Line returns the line that is now in a slot, unless that is a gap.
func (l *Leveler) Line(slot uint64) (line uint64, held bool) {
	if slot >= l.lines+l.regions {
		return slot - l.regions, true
	}
	r := l.regionAt(slot, l.least+1)
	place, held := r.place(slot, l.writes[r.Index]/l.interval)
	return l.Invert(place), held
}

// Write counts a write to a line and returns the slot that takes it. If the gap
// moves after it, the mapping has changed, and the caller makes the copy.
func (l *Leveler) Write(line uint64) (slot uint64, move Move, moved bool) {
	if line >= l.lines {
		return line + l.regions, Move{}, false
	}
	place := l.Apply(line)
	r := l.RegionOf(place)
	earlier := l.writes[r.Index]
	l.writes[r.Index] = earlier + 1
	moves := earlier / l.interval
	if moved = earlier%l.interval == l.interval-1; moved {
		move = r.Move(moves)
	}
	return r.Slot(place, moves), move, moved
}
