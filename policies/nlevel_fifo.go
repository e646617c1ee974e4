package policies

func init() {
	Register(Definition[struct{}]{
		Name:    "nlevel-fifo",
		Summary: "second chance in each level; a level whose pages are all referenced passes the incoming page down",
		Source:  "Oren, 2015, section 2.5",
		Knows:   Bits,
	}, newNLevelFIFO)
}

// nlevelFIFO inserts a page into the first level that has a free frame or an
// unreferenced page, and that page likewise into the levels below.
type nlevelFIFO struct {
	*tiering
	levels []*clock
}

func newNLevelFIFO(m Memory, _ struct{}) (Policy, error) {
	n := &nlevelFIFO{}
	for range m.Tiers() {
		n.levels = append(n.levels, plainClock(m))
	}
	n.tiering = newTiering(m, n.levels...)
	n.demote = func(victim Fault, from TierID) { n.send(victim, n.insertion(from+1)) }
	return n, nil
}

func (n *nlevelFIFO) Place(f Fault) TierID {
	if level := n.prepare(f); level != NoTier {
		return level
	}
	if level := n.insertion(0); level != NoTier {
		return level
	}
	// The thesis gives up here, but a page that is wanted must have a frame.
	return n.makeRoom(n.last())
}

// insertion frees a frame in the first level from this one down that takes a page.
// It returns that level, or NoTier.
func (n *nlevelFIFO) insertion(level TierID) TierID {
	for ; level <= n.last(); level++ {
		if n.memory.Free(level) > 0 || n.hasUnused(level) || n.seekUnreferenced(&n.levels[level].ring) {
			return n.makeRoom(level)
		}
	}
	return NoTier
}

// seekUnreferenced gives second chances, for at most one round of the queue, until
// its head is unreferenced.
func (n *nlevelFIFO) seekUnreferenced(queue *pageList) bool {
	for range queue.Len() {
		if !n.memory.ClearReferenced(queue.Oldest()) {
			return true
		}
		queue.Advance()
	}
	return false
}
