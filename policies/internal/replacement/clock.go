package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

type clockParameters struct {
	NewReferenced bool `key:"new_referenced" doc:"whether a new page keeps the R bit that its fault set"`
}

func init() {
	catalog.RegisterReplacer(catalog.Definition[clockParameters]{
		Name:     "clock",
		Summary:  "evicts the first page that a circling hand finds unreferenced",
		Source:   "Corbató, 1968",
		Knows:    paging.Bits,
		Defaults: clockParameters{NewReferenced: true},
	}, func(pool paging.Pool, p clockParameters) (paging.Replacer, error) {
		return &Clock{clockParameters: p, memory: pool.Memory}, nil
	})
}

// Clock evicts the first page that its hand finds unreferenced, and clears R as it passes.
type Clock struct {
	clockParameters
	memory paging.Memory
	ring   kit.List
}

// NewClock returns a clock with its defaults, for a policy that is built of some.
func NewClock(m paging.Memory) *Clock {
	return &Clock{clockParameters: clockParameters{NewReferenced: true}, memory: m}
}

// Insert puts a page behind the hand.
func (c *Clock) Insert(page paging.PageID) {
	if !c.NewReferenced {
		c.memory.ClearReferenced(page)
	}
	c.ring.Push(page)
}

// Victim runs the hand.
func (c *Clock) Victim() paging.PageID {
	for c.memory.ClearReferenced(c.ring.Oldest()) {
		c.ring.Advance()
	}
	return c.ring.Pop()
}

// Remove takes a page out of the ring.
func (c *Clock) Remove(page paging.PageID) { c.ring.Remove(page) }

// SeekUnreferenced runs the hand for at most one round, and reports whether it stopped at an unreferenced page.
func (c *Clock) SeekUnreferenced() bool {
	for range c.ring.Len() {
		if !c.memory.ClearReferenced(c.ring.Oldest()) {
			return true
		}
		c.ring.Advance()
	}
	return false
}
