package parts

import (
	"slices"

	"github.com/hmsim/hmsim/internal/base/sparse"
)

// tallies count writes to single lines, in about a byte for a line of a block that is
// written often, and four for a write to any other. They hand on each 256 to larger counters.
type tallies struct {
	blocks sparse.Table[tally]
	// zones has the writes to blocks without a tally, for each zoneLines lines.
	zones sparse.Table[strays]
	// latest lists writes that are not yet counted. In a batch, their misses in the host's caches overlap.
	latest []uint64
}

type tally [blockLines]uint8

// strays lists a line for each of some writes. Lines count from the first of their zone.
type strays struct {
	first uint64
	lines []uint32
}

const (
	tallyBatch = 256
	zoneLines  = 1 << 20
	// A block with this many strays takes no more room as a tally.
	straysPerTally = 18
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
		zone := t.zones.At(line / zoneLines)
		if zone.first = line &^ (zoneLines - 1); len(zone.lines) == cap(zone.lines) {
			t.gather(zone, carries)
			zone.lines = slices.Grow(zone.lines, len(zone.lines)/3+1)
		}
		zone.lines = append(zone.lines, uint32(line%zoneLines))
	}
	t.latest = t.latest[:0]
}

func (t *tally) add(line uint64, carries *counters[uint64]) {
	if t[line%blockLines]++; t[line%blockLines] == 0 {
		carries.add(line, 1, 1<<8)
	}
}

// gather sorts the strays of a zone, and moves those of blocks that have or deserve a tally.
func (t *tallies) gather(zone *strays, carries *counters[uint64]) {
	slices.Sort(zone.lines)
	rest := *zone
	for zone.lines = zone.lines[:0]; len(rest.lines) > 0; {
		number, lines := rest.firstBlock(), rest.cutBlock()
		if len(lines) < straysPerTally && t.blocks.Find(number) == nil {
			zone.lines = append(zone.lines, lines...)
			continue
		}
		for _, line := range lines {
			t.blocks.At(number).add(zone.first+uint64(line), carries)
		}
	}
}

func (s *strays) firstBlock() uint64 { return (s.first + uint64(s.lines[0])) / blockLines }

// cutBlock takes the lines of the first block from strays that are sorted.
func (s *strays) cutBlock() (lines []uint32) {
	n := 1
	for n < len(s.lines) && s.lines[n]/blockLines == s.lines[0]/blockLines {
		n++
	}
	lines, s.lines = s.lines[:n], s.lines[n:]
	return lines
}

// settle counts all writes, and returns the strays in order. None is in a block with a tally.
func (t *tallies) settle(carries *counters[uint64]) (zones []strays) {
	t.countLatest(carries)
	for _, zone := range t.zones.All() {
		if t.gather(zone, carries); len(zone.lines) > 0 {
			zones = append(zones, *zone)
		}
	}
	return zones
}

// steps has a bit for each line whose count differs from that of the next.
func (t *tally) steps() (steps uint64) {
	for line := blockLines - 2; line >= 0; line-- {
		// Only 0 stays below 256.
		steps = steps<<1 | (uint64(t[line]^t[line+1])+255)>>8
	}
	return steps
}
