package kit

import (
	"slices"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A Sweeper clears the R bits of one replacer's pages, without visiting those that have none.
type Sweeper struct {
	memory paging.Memory
	// The pages lie in the tiers from first up to end, perhaps among those of other replacers.
	first, end paging.TierID
	held       Table[bool]
	found      []paging.PageID
}

// NewSweeper returns a sweeper for pages in any tier.
func NewSweeper(m paging.Memory) Sweeper {
	return Sweeper{memory: m, end: paging.TierID(len(m.Tiers()))}
}

// NewTierSweeper returns a sweeper for pages that are all in one tier.
func NewTierSweeper(m paging.Memory, tier paging.TierID) Sweeper {
	return Sweeper{memory: m, first: tier, end: tier + 1}
}

// Add has a page swept.
func (s *Sweeper) Add(page paging.PageID) { s.held.Set(page, true) }

// Remove undoes Add.
func (s *Sweeper) Remove(page paging.PageID) { s.held.Set(page, false) }

// Sweep clears every R bit and returns the pages that had it, in a list that is good until the next call.
func (s *Sweeper) Sweep() []paging.PageID {
	s.found = s.found[:0]
	for tier := s.first; tier < s.end; tier++ {
		s.found = s.memory.AppendReferenced(s.found, tier)
	}
	s.found = slices.DeleteFunc(s.found, func(page paging.PageID) bool {
		return !s.held.Get(page) || !s.memory.ClearReferenced(page)
	})
	return s.found
}
