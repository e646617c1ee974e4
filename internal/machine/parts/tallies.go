package parts

import (
	"slices"

	"github.com/hmsim/hmsim/internal/base/sparse"
)

// tallies count writes to single lines, in about a byte for a line of a block that is
// written often, and eight for a write to any other. They hand on each 256 to larger counters.
type tallies struct {
	blocks sparse.Table[tally]
	// strays has the line of each write to a block without a tally.
	strays []uint64
	// latest lists writes that are not yet counted. In a batch, their misses in the host's caches overlap.
	latest []uint64
}

type tally [blockLines]uint8

const (
	tallyBatch = 256
	// A block with this many strays takes no more room as a tally.
	straysPerTally = 10
)

func (t *tallies) add(line uint64, carries *counters[uint64]) {
	if t.latest = append(t.latest, line); len(t.latest) == tallyBatch {
		t.countLatest(carries)
	}
}

func (t *tallies) countLatest(carries *counters[uint64]) {
	var found [tallyBatch]*tally
	for i, line := range t.latest {
		found[i] = t.blocks.Find(line / blockLines)
		// Two writes in a row to a block are most likely the start of a whole page.
		if found[i] == nil && i > 0 && t.latest[i-1]/blockLines == line/blockLines {
			found[i] = t.blocks.At(line / blockLines)
			found[i-1] = found[i]
		}
	}
	for i, line := range t.latest {
		if found[i] != nil {
			found[i].add(line, carries)
			continue
		}
		if len(t.strays) == cap(t.strays) {
			t.gather(carries)
			t.strays = slices.Grow(t.strays, len(t.strays)/2+tallyBatch)
		}
		t.strays = append(t.strays, line)
	}
	t.latest = t.latest[:0]
}

func (t *tally) add(line uint64, carries *counters[uint64]) {
	if t[line%blockLines]++; t[line%blockLines] == 0 {
		carries.add(line, 1, 1<<8)
	}
}

// gather sorts the strays, and moves those of blocks that have or deserve a tally.
func (t *tallies) gather(carries *counters[uint64]) {
	slices.Sort(t.strays)
	kept := t.strays[:0]
	for rest := t.strays; len(rest) > 0; {
		number := rest[0] / blockLines
		var lines []uint64
		if lines, rest = cutBlock(rest, number); len(lines) < straysPerTally && t.blocks.Find(number) == nil {
			kept = append(kept, lines...)
			continue
		}
		for _, line := range lines {
			t.blocks.At(number).add(line, carries)
		}
	}
	t.strays = kept
}

// cutBlock splits off the lines of a block from the front of a sorted list.
func cutBlock(lines []uint64, number uint64) (within, rest []uint64) {
	n := 0
	for n < len(lines) && lines[n]/blockLines == number {
		n++
	}
	return lines[:n], lines[n:]
}

// settle leaves the strays in order, and none in a block with a tally.
func (t *tallies) settle(carries *counters[uint64]) {
	t.countLatest(carries)
	t.gather(carries)
}

// steps has a bit for each line whose count differs from that of the next.
func (t *tally) steps() (steps uint64) {
	for line := blockLines - 2; line >= 0; line-- {
		// Only 0 stays below 256.
		steps = steps<<1 | (uint64(t[line]^t[line+1])+255)>>8
	}
	return steps
}
