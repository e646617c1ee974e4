package dramcache

import (
	"math/bits"

	"github.com/hmsim/hmsim/internal/base/sparse"
)

// A directory says which blocks the cache holds. It has only the sets and ways that were used.
type directory struct {
	blockLines uint64
	ways       []way
}

// A way has one block of each set. A set fills its ways in order.
type way struct {
	groups sparse.Table[group]
	// dirty has a bit for each line, set by set, in words.
	dirty sparse.Table[uint64]
}

const groupSets = 16

// A group is the part of a way in groupSets consecutive sets.
type group struct {
	// held is one more than the number of each block, or 0 for none.
	held [groupSets]uint64
	// age counts the other blocks of the set that were used since.
	age [groupSets]uint8
}

func newDirectory(setup Setup) directory {
	return directory{blockLines: setup.BlockLines, ways: make([]way, setup.Ways)}
}

// find returns the way of a set that holds a block, or else an empty one, or else the least recently used.
func (d *directory) find(set, block uint64) (way uint64, hit bool) {
	for i := range d.ways {
		g := d.ways[i].groups.At(set / groupSets)
		if held := g.held[set%groupSets]; held == 0 || held == block+1 {
			return uint64(i), held != 0
		}
		if int(g.age[set%groupSets]) == len(d.ways)-1 {
			way = uint64(i)
		}
	}
	return way, false
}

// use makes a block the most recently used of a set, in the way that find gave. It returns the block that was there, if any.
func (d *directory) use(set, way, block uint64) (former uint64) {
	used, at := d.ways[way].groups.At(set/groupSets), set%groupSets
	held := used.held[at]
	for i := range d.ways {
		g := d.ways[i].groups.Find(set / groupSets)
		if g == nil || g.held[at] == 0 {
			break
		}
		if held == 0 || g.age[at] < used.age[at] {
			g.age[at]++
		}
	}
	used.held[at], used.age[at] = block+1, 0
	return max(held, 1) - 1
}

// soil marks some lines of a block as dirty, and returns how many were not.
func (d *directory) soil(set, way, first, lines uint64) (added uint64) {
	first += set * d.blockLines
	for line := first; line < first+lines; line++ {
		word := d.ways[way].dirty.At(line / 64)
		added += ^*word >> (line % 64) & 1
		*word |= 1 << (line % 64)
	}
	return added
}

// clean moves the dirty bits of a block, whose size is a power of two, to a lineSet.
func (d *directory) clean(set, way uint64, to lineSet) {
	first, mask := set*d.blockLines, uint64(1)<<min(d.blockLines, 64)-1
	for i := range to {
		word := d.ways[way].dirty.At(first/64 + uint64(i))
		to[i] = *word >> (first % 64) & mask
		*word &^= mask << (first % 64)
	}
}

func (d *directory) dirtyLines() (lines uint64) {
	for i := range d.ways {
		for _, word := range d.ways[i].dirty.All() {
			lines += uint64(bits.OnesCount64(*word))
		}
	}
	return lines
}

// A lineSet has a bit for each line.
type lineSet []uint64

func (s lineSet) has(line uint64) bool { return s[line/64]>>(line%64)&1 != 0 }

func (s lineSet) count() (lines uint64) {
	for _, word := range s {
		lines += uint64(bits.OnesCount64(word))
	}
	return lines
}
