package tiering

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/replacement"
)

func init() {
	catalog.Register(catalog.Definition[struct{}]{
		Name:    "nlevel-fifo",
		Summary: "second chance in each level; a level whose pages are all referenced passes the incoming page down",
		Source:  "Oren, 2015, section 2.5",
		Knows:   paging.Bits,
	}, newNLevelFIFO)
}

// nlevelFIFO inserts a page into the first level that has a free frame or an
// unreferenced page, and that page likewise into the levels below.
type nlevelFIFO struct {
	*tiering
	levels []*replacement.Clock
}

func newNLevelFIFO(m paging.Memory, _ struct{}) (paging.Policy, error) {
	n := &nlevelFIFO{}
	for range m.Tiers() {
		n.levels = append(n.levels, replacement.NewClock(m))
	}
	n.tiering = newTiering(m, n.levels...)
	n.demote = func(victim paging.Fault, from paging.TierID) { n.send(victim, n.insertion(from+1)) }
	return n, nil
}

func (n *nlevelFIFO) Place(f paging.Fault) paging.TierID {
	if level := n.prepare(f); level != paging.NoTier {
		return level
	}
	if level := n.insertion(0); level != paging.NoTier {
		return level
	}
	// The thesis gives up here, but a page that is wanted must have a frame.
	return n.makeRoom(n.last())
}

// insertion frees a frame in the first level from this one down that takes a page.
// It returns that level, or NoTier.
func (n *nlevelFIFO) insertion(level paging.TierID) paging.TierID {
	for ; level <= n.last(); level++ {
		if n.memory.Free(level) > 0 || n.hasUnused(level) || n.levels[level].SeekUnreferenced() {
			return n.makeRoom(level)
		}
	}
	return paging.NoTier
}
