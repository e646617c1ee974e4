package pagetable

// Neighbouring pages share a chunk, which keeps runs of them in one host cache line.
const (
	chunkShift = 4
	chunkPages = 1 << chunkShift
)

// An index finds a page's cell by open addressing. Go's map takes several times
// as long, and a system without TLBs asks on every reference.
type index struct {
	slots []slot
	shift uint
	// chunks[0] is unused, so that a zero slot is empty.
	chunks [][chunkPages]uint32
	last   slot
}

type slot struct {
	name  uint64
	chunk uint32
}

func newIndex() index {
	const bits = 8
	return index{slots: make([]slot, 1<<bits), shift: 64 - bits, chunks: make([][chunkPages]uint32, 1)}
}

// cell returns where a page's ID plus one is kept. It holds 0 for a new page.
func (x *index) cell(k key) *uint32 {
	name := k.number>>chunkShift | uint64(k.space)<<(64-minPageShift-chunkShift)
	if x.last.name != name || x.last.chunk == 0 {
		x.last = x.slotOf(name)
	}
	return &x.chunks[x.last.chunk][k.number%chunkPages]
}

func (x *index) slotOf(name uint64) slot {
	found := x.probe(name)
	if found.chunk == 0 {
		if 2*len(x.chunks) > len(x.slots) {
			x.grow()
			found = x.probe(name)
		}
		*found = slot{name: name, chunk: uint32(len(x.chunks))}
		x.chunks = append(x.chunks, [chunkPages]uint32{})
	}
	return *found
}

func (x *index) probe(name uint64) *slot {
	const goldenRatio = 0x9e3779b97f4a7c15
	for i := (name ^ name>>32) * goldenRatio >> x.shift; ; i++ {
		if s := &x.slots[i&uint64(len(x.slots)-1)]; s.chunk == 0 || s.name == name {
			return s
		}
	}
}

func (x *index) grow() {
	old := x.slots
	x.slots, x.shift = make([]slot, 2*len(old)), x.shift-1
	for _, s := range old {
		if s.chunk != 0 {
			*x.probe(s.name) = s
		}
	}
}
