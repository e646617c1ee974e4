package dramcache

import "math/bits"

// A directory says which blocks the cache holds. It has only the sets and ways that were used.
type directory struct {
	setCount, ways uint64
	sets           map[uint64]*set
	// unusedSets is the rest of the latest allocation.
	unusedSets []set
	blocks     []block
	// dirty has some words for each of blocks.
	dirty lineSet
	words int
}

type set struct {
	// newest starts the list of the set's blocks, from the most recently used on.
	newest int
	filled uint8
	// users counts the lookups that have begun. If replacing is set, the only one is a miss.
	replacing bool
	users     int32
	waiting   queue[lookup]
}

type block struct {
	number uint64
	older  int
	way    uint8
}

const noBlock = -1

func newDirectory(setup Setup) directory {
	return directory{setCount: setup.Sets, ways: setup.Ways, sets: map[uint64]*set{}, words: int(setup.BlockLines+63) / 64}
}

func (d *directory) setOf(number uint64) *set {
	s := d.sets[number%d.setCount]
	if s == nil {
		if len(d.unusedSets) == 0 {
			d.unusedSets = make([]set, 256)
		}
		s, d.unusedSets = &d.unusedSets[0], d.unusedSets[1:]
		s.newest, d.sets[number%d.setCount] = noBlock, s
	}
	return s
}

func (d *directory) holds(s *set, number uint64) bool {
	for i := s.newest; i != noBlock; i = d.blocks[i].older {
		if d.blocks[i].number == number {
			return true
		}
	}
	return false
}

// use returns the way that holds a block, or else an empty one, or else the least
// recently used, and makes it the most recently used.
func (d *directory) use(s *set, number uint64) (*block, lineSet) {
	to := &s.newest
	for *to != noBlock && d.blocks[*to].number != number && (d.blocks[*to].older != noBlock || uint64(s.filled) < d.ways) {
		to = &d.blocks[*to].older
	}
	i := *to
	if i == noBlock {
		i, d.blocks = len(d.blocks), append(d.blocks, block{way: s.filled})
		d.dirty = append(d.dirty, make(lineSet, d.words)...)
		s.filled++
	} else {
		*to = d.blocks[i].older
	}
	d.blocks[i].older, s.newest = s.newest, i
	return &d.blocks[i], d.dirty[i*d.words:][:d.words]
}

// A lineSet has a bit for each line.
type lineSet []uint64

func (s lineSet) has(line uint64) bool { return s[line/64]>>(line%64)&1 != 0 }

// add returns how many of some lines are new to the set.
func (s lineSet) add(first, lines uint64) (added uint64) {
	for line := first; line < first+lines; line++ {
		if !s.has(line) {
			s[line/64] |= 1 << (line % 64)
			added++
		}
	}
	return added
}

func (s lineSet) count() (lines uint64) {
	for _, word := range s {
		lines += uint64(bits.OnesCount64(word))
	}
	return lines
}
