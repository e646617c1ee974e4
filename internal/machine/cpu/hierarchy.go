package cpu

import (
	"slices"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/units"
)

// A level is a cache in its place in the hierarchy.
type level struct {
	cache
	// latency is that of a first level itself, and for the others what they add to it.
	latency units.Time
	below   *level
}

// A hierarchy is write-back, write-allocate and non-inclusive: a miss fills every
// level that it passed, and each level evicts on its own.
type hierarchy struct {
	instructions, data, second level
	// last is shared by all cores.
	last *level
	// writeBacks lists the dirty lines that have left the last level.
	writeBacks []units.PhysicalAddress
	// crowded is the latest line of crowd. They lie above all tiers, and take the sets in turn.
	crowded units.PhysicalAddress
}

func newHierarchy(c config.Caches, clock units.Clock, last *level) *hierarchy {
	h := &hierarchy{last: last, crowded: layout.Base(layout.MaxTiers)}
	h.second = level{cache: newCache(c.L2, c.ClassifyMisses), latency: clock.Time(c.L2.Latency), below: h.last}
	h.instructions = level{cache: newCache(c.L1I, c.ClassifyMisses), latency: clock.Time(c.L1I.Latency), below: &h.second}
	h.data = level{cache: newCache(c.L1D, c.ClassifyMisses), latency: clock.Time(c.L1D.Latency), below: &h.second}
	return h
}

func (h *hierarchy) levels() [4]*level {
	return [...]*level{&h.instructions, &h.data, &h.second, h.last}
}

// A source is where a line was found.
type source uint8

const (
	inFirstLevel source = iota
	inSecondLevel
	inLastLevel
	inMemory
)

// bring fills a first level that lacks a line, and each level on the way.
func (h *hierarchy) bring(first *level, line units.PhysicalAddress, flags way) source {
	found := inSecondLevel
	if h.second.lookUp(line) == nil {
		if found = inLastLevel; h.last.lookUp(line) == nil {
			found = inMemory
			h.fill(h.last, line, 0)
		}
		h.fill(&h.second, line, 0)
	}
	h.fill(first, line, flags)
	return found
}

// miss is bring with the time that the lookups took, and whether the line must come from memory.
func (h *hierarchy) miss(first *level, line units.PhysicalAddress, flags way) (latency units.Time, fromMemory bool) {
	found := h.bring(first, line, flags)
	if found == inSecondLevel {
		return first.latency + h.second.latency, false
	}
	return first.latency + h.last.latency, found == inMemory
}

// crowd gives room in each level to a line that a filtered trace has missed, and returns the time that its lookups took.
// The line is never looked up. It only competes with those of the page table, as it did in the program.
func (h *hierarchy) crowd(first *level) units.Time {
	h.crowded += units.PhysicalAddress(units.LineSize)
	h.fill(h.last, h.crowded, 0)
	h.fill(&h.second, h.crowded, 0)
	h.fill(first, h.crowded, 0)
	return first.latency + h.last.latency
}

// fill inserts a line and passes a dirty victim down.
func (h *hierarchy) fill(l *level, line units.PhysicalAddress, flags way) {
	victim := l.insert(line, flags)
	if victim&modified == 0 {
		return
	}
	l.counts.Writebacks++
	if l.below == nil {
		h.writeBacks = append(h.writeBacks, victim.line())
		return
	}
	l.below.classifier.filled(victim.line())
	if held := l.below.use(victim.line()); held != nil {
		*held |= modified
	} else {
		h.fill(l.below, victim.line(), modified)
	}
}

// flush removes a range from every level and appends its dirty lines to a list.
func (h *hierarchy) flush(from units.PhysicalAddress, size units.Bytes, dirty []units.PhysicalAddress) []units.PhysicalAddress {
	all := h.levels()
	levels := all[:]
	// Most generated traces fetch nothing.
	if !h.instructions.filled {
		levels = levels[1:]
	}
	for offset := units.Bytes(0); offset < size; offset += units.LineSize {
		line, flags := from+units.PhysicalAddress(offset), way(0)
		for _, l := range levels {
			flags |= l.remove(line)
		}
		if flags&modified != 0 {
			dirty = append(dirty, line)
		}
	}
	return dirty
}

// dirtyLines counts the lines that are dirty in some level.
func dirtyLines(levels []*level) uint64 {
	var lines []units.PhysicalAddress
	for _, l := range levels {
		for _, w := range l.ways {
			if w&modified != 0 {
				lines = append(lines, w.line())
			}
		}
	}
	slices.Sort(lines)
	return uint64(len(slices.Compact(lines)))
}
