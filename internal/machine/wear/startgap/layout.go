// Package startgap is the address mapping of Start-Gap wear levelling (Qureshi et al., MICRO 2009).
//
// A permutation gives each line a place. The places are cut into regions, and the n places
// of a region rotate through n + 1 slots, of which the empty one is its gap.
package startgap

// Options describe a leveller.
type Options struct {
	Lines uint64
	// Regions is clamped to between 1 and Lines.
	Regions uint64
	// Interval is the number of writes to a region for each move of its gap, at least 1.
	Interval uint64
	// Random scatters the lines by the permutation of Seed. Otherwise a line's place is its number.
	Random bool
	Seed   uint64
}

// A Layout is the part of the mapping that writes do not change.
type Layout struct {
	Permutation
	lines, regions uint64
	// Each region has least lines, and the first few, longer in number, have one more.
	least, longer uint64
}

// NewLayout returns the regions and the permutation of a leveller.
func NewLayout(o Options) Layout {
	l := Layout{lines: o.Lines, regions: min(max(o.Regions, 1), o.Lines)}
	if l.regions > 0 {
		l.least, l.longer = l.lines/l.regions, l.lines%l.regions
	}
	if o.Random {
		l.Permutation = NewPermutation(o.Lines, o.Seed)
	}
	return l
}

// Regions returns the number of regions, and so of slots beyond one for each line.
func (l *Layout) Regions() uint64 { return l.regions }

// A Region has the Lines places from First on, and the Lines + 1 slots from FirstSlot on.
type Region struct{ Index, First, Lines, FirstSlot uint64 }

// Region returns the bounds of a region. The first ones are a line longer if the lines do not divide evenly.
func (l *Layout) Region(index uint64) Region {
	r := Region{Index: index, First: index*l.least + min(index, l.longer), Lines: l.least}
	if index < l.longer {
		r.Lines++
	}
	r.FirstSlot = r.First + index
	return r
}

// RegionOf returns the region of a place, which must be below the number of lines.
func (l *Layout) RegionOf(place uint64) Region { return l.regionAt(place, l.least) }

// regionAt finds the region of a place or slot, of which a shorter region has size.
func (l *Layout) regionAt(n, size uint64) Region {
	if n < l.longer*(size+1) {
		return l.Region(n / (size + 1))
	}
	return l.Region((n - l.longer) / size)
}

// registers returns Start and Gap after some moves. The gap begins in the last slot and moves down.
func (r Region) registers(moves uint64) (start, gap uint64) {
	return moves / (r.Lines + 1) % r.Lines, r.Lines - moves%(r.Lines+1)
}

// Slot returns where a place of the region is after some moves of the gap.
func (r Region) Slot(place, moves uint64) uint64 {
	start, gap := r.registers(moves)
	slot := (place - r.First + start) % r.Lines
	if slot >= gap {
		slot++
	}
	return r.FirstSlot + slot
}

// place is the inverse of Slot. The gap holds none.
func (r Region) place(slot, moves uint64) (place uint64, held bool) {
	start, gap := r.registers(moves)
	if slot -= r.FirstSlot; slot == gap {
		return 0, false
	} else if slot > gap {
		slot--
	}
	return r.First + (slot+r.Lines-start)%r.Lines, true
}

// A Move copies the line in one slot to another, which was the gap.
type Move struct{ From, To uint64 }

// Move returns the move that follows some earlier ones.
func (r Region) Move(earlier uint64) Move {
	_, gap := r.registers(earlier)
	return Move{From: r.FirstSlot + (gap+r.Lines)%(r.Lines+1), To: r.FirstSlot + gap}
}
