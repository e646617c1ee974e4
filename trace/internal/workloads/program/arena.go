package program

import (
	"slices"

	"github.com/hmsim/hmsim/units"
)

// An arena hands out offsets by first fit.
type arena struct {
	// holes lie below top, in order, and touch neither it nor each other.
	holes []extent
	top   units.Bytes
}

type extent struct{ start, end units.Bytes }

func (a *arena) take(size units.Bytes) (start units.Bytes, ok bool) {
	for i, hole := range a.holes {
		if hole.end-hole.start < size {
			continue
		}
		if a.holes[i].start += size; a.holes[i].start == hole.end {
			a.holes = slices.Delete(a.holes, i, i+1)
		}
		return hole.start, true
	}
	if size > arenaSize-a.top {
		return 0, false
	}
	a.top += size
	return a.top - size, true
}

func (a *arena) give(freed extent) {
	first := 0
	for first < len(a.holes) && a.holes[first].end < freed.start {
		first++
	}
	end := first
	for ; end < len(a.holes) && a.holes[end].start <= freed.end; end++ {
		freed = extent{min(freed.start, a.holes[end].start), max(freed.end, a.holes[end].end)}
	}
	if freed.end == a.top {
		a.holes, a.top = a.holes[:first], freed.start
	} else {
		a.holes = slices.Replace(a.holes, first, end, freed)
	}
}
