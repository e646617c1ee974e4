package kit

import "github.com/hmsim/hmsim/policies/internal/paging"

// A Sweeper clears R bits at a tick, without visiting the pages that have none. Its zero value is ready for use.
type Sweeper struct{ found []paging.PageID }

// Sweep clears every R bit of a replacer's memory. It returns the pages that had one,
// in a list that is good until the next call.
func (s *Sweeper) Sweep(m paging.Memory) []paging.PageID {
	s.found = s.found[:0]
	for tier := range m.Tiers() {
		s.found = m.AppendReferenced(s.found, paging.TierID(tier))
	}
	for _, page := range s.found {
		m.ClearReferenced(page)
	}
	return s.found
}
