package lifetime

import (
	"iter"
	"math"
	"math/bits"
	"sort"

	"github.com/hmsim/hmsim/internal/base/sparse"
	"github.com/hmsim/hmsim/internal/machine/parts"
)

// A region lists the written lines of one region of Start-Gap, in order of their places. A
// memory can have hundreds of millions, so each takes only a bit and an index of its usage.
type region struct {
	size   uint64
	blocks []block
	*usages
	// writes and wear are the totals of a repeat.
	writes, wear float64
}

const blockLines = 64

// A block has those of blockLines consecutive lines that are written, which is at least one.
type block struct {
	// first counts from the start of the region, and written has a bit for each line.
	first, written uint64
	// index is that of its first written line in usages.ofLine, and before is the wear of the region's earlier lines.
	index  int
	before float64
}

// A usage is what one repeat does to a line.
type usage struct {
	writes uint64
	wear   float64
}

// usages holds those of the written lines of all regions. Few of them differ.
type usages struct {
	distinct []usage
	ofLine   []uint32
}

// regionsOf leaves out the regions that are never written.
func regionsOf(m Memory, pattern iter.Seq[parts.WearRun]) []region {
	// Blocks are numbered so that none spans two regions. The first region is a longest one.
	perRegion := (m.Leveler.Region(0).Lines + blockLines - 1) / blockLines
	var blocks sparse.Table[block]
	locate := func(line uint64) (b *block, bit uint64) {
		place := m.Leveler.Apply(line)
		bounds := m.Leveler.RegionOf(place)
		place -= bounds.First
		return blocks.At(bounds.Index*perRegion + place/blockLines), 1 << (place % blockLines)
	}
	for run := range pattern {
		for line := run.First; line < min(run.First+run.Lines, m.Lines); line++ {
			b, bit := locate(line)
			b.written |= bit
		}
	}
	lines := 0
	for number, b := range blocks.All() {
		b.first, b.index = number%perRegion*blockLines, lines
		lines += bits.OnesCount64(b.written)
	}

	all, indices := &usages{ofLine: make([]uint32, lines)}, map[usage]uint32{}
	for run := range pattern {
		u := usage{run.Writes, run.Wear}
		index, known := indices[u]
		if !known {
			index = uint32(len(all.distinct))
			indices[u], all.distinct = index, append(all.distinct, u)
		}
		for line := run.First; line < min(run.First+run.Lines, m.Lines); line++ {
			b, bit := locate(line)
			all.ofLine[b.index+bits.OnesCount64(b.written&(bit-1))] = index
		}
	}

	var regions []region
	var latest uint64
	room := make([]block, blocks.Len())
	for number, b := range blocks.All() {
		if index := number / perRegion; regions == nil || index != latest {
			regions, latest = append(regions, region{size: m.Leveler.Region(index).Lines, blocks: room[:0], usages: all}), index
		}
		regions[len(regions)-1].add(*b)
		room = room[1:]
	}
	return regions
}

func (r *region) add(b block) {
	b.before = r.wear
	r.blocks = append(r.blocks, b)
	for _, index := range r.ofLine[b.index:][:bits.OnesCount64(b.written)] {
		r.writes += float64(r.distinct[index].writes)
		r.wear += r.distinct[index].wear
	}
}

// A cursor stands on a written line of a region, or else past them all, where its number is the largest.
type cursor struct {
	number uint64
	// wear is that of one repeat, and before sums it over the region's earlier lines.
	wear, before float64

	*usages
	// index is that of the next line, ahead has the bits of the lines left in the block from first on, and later the other blocks.
	index        int
	first, ahead uint64
	later        []block
}

// from returns the first written line at or past a number.
func (r *region) from(number uint64) cursor {
	i := max(sort.Search(len(r.blocks), func(i int) bool { return r.blocks[i].first > number })-1, 0)
	c := cursor{before: r.blocks[i].before, usages: r.usages, index: r.blocks[i].index, later: r.blocks[i:]}
	for c.next(); c.number < number; {
		c.next()
	}
	return c
}

func (c *cursor) next() {
	c.before += c.wear
	if c.ahead == 0 {
		if len(c.later) == 0 {
			c.number, c.wear = math.MaxUint64, 0
			return
		}
		c.first, c.ahead, c.later = c.later[0].first, c.later[0].written, c.later[1:]
	}
	c.number, c.wear = c.first+uint64(bits.TrailingZeros64(c.ahead)), c.distinct[c.ofLine[c.index]].wear
	c.ahead &= c.ahead - 1
	c.index++
}
