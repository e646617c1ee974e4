package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "enhanced-clock",
		Summary: "CLOCK that prefers an unreferenced clean page to an unreferenced dirty one",
		Source:  "textbook (enhanced second chance)",
		Knows:   paging.Bits,
	}, func(pool paging.Pool, _ struct{}) (paging.Replacer, error) {
		return &enhancedClock{memory: pool.Memory}, nil
	})
}

// enhancedClock repeats two sweeps until one finds a victim. The first looks for
// an unreferenced clean page and changes nothing. The second looks for an
// unreferenced dirty page and clears R as it passes.
type enhancedClock struct {
	memory paging.Memory
	ring   kit.List
	// idle lists, in the ring's order, the pages last seen unreferenced and clean. No
	// other can have become so, which saves the first sweep from visiting every frame.
	idle kit.List
}

func (c *enhancedClock) isIdle(page paging.PageID) bool {
	return !c.memory.Referenced(page) && !c.memory.Dirty(page)
}

func (c *enhancedClock) Insert(page paging.PageID) {
	c.ring.Push(page)
	if c.isIdle(page) {
		c.idle.Push(page)
	}
}

func (c *enhancedClock) Victim() paging.PageID {
	for {
		for c.idle.Len() > 0 {
			if page := c.idle.Pop(); c.isIdle(page) {
				c.ring.AdvanceTo(page)
				return c.ring.Pop()
			}
		}
		for range c.ring.Len() {
			page := c.ring.Pop()
			if !c.memory.ClearReferenced(page) {
				return page
			}
			c.Insert(page)
		}
	}
}

func (c *enhancedClock) Remove(page paging.PageID) {
	c.ring.Remove(page)
	c.idle.Discard(page)
}
