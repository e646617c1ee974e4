package kit

import "github.com/hmsim/hmsim/policies/internal/paging"

// Ages holds the counters of aging. A shift of them all takes constant time, since
// each is only shifted when it is read, by the places that it has missed.
type Ages struct {
	// top is the bit to the left of a counter.
	top      uint64
	shifted  uint64
	counters Table[age]
}

type age struct{ counter, shifted uint64 }

// NewAges returns counters of some width, all zero.
func NewAges(bits int) *Ages { return &Ages{top: 1 << bits} }

// Get returns a page's counter.
func (a *Ages) Get(page paging.PageID) uint64 {
	stored := a.counters.Get(page)
	return stored.counter >> (a.shifted - stored.shifted)
}

// With returns a page's counter with an R bit on its left.
func (a *Ages) With(page paging.PageID, referenced bool) uint64 {
	if referenced {
		return a.top | a.Get(page)
	}
	return a.Get(page)
}

// Reset makes a page's counter zero.
func (a *Ages) Reset(page paging.PageID) { a.counters.Set(page, age{}) }

// Credit puts a 1 to the left of a page's counter, for Shift to bring in.
func (a *Ages) Credit(page paging.PageID) { a.counters.Set(page, age{a.With(page, true), a.shifted}) }

// Shift moves every counter to the right.
func (a *Ages) Shift(places uint64) { a.shifted += places }
