package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// counters is what nfu and aging share: each tick folds a page's R bit into its
// counter, and the lowest counter loses, of equals the page loaded first.
//
// A page referenced since the last tick ranks higher by a bonus. Without one,
// every page would be the next victim from its fault until its first tick.
type counters struct {
	memory paging.Memory
	bonus  uint64
	values kit.Table[uint64]
	// pages ranks each page by its counter, plus the bonus once its R bit has been noticed.
	pages kit.Heap
	loads uint64
}

func (c *counters) standing(page paging.PageID) uint64 {
	if c.memory.Referenced(page) {
		return c.values.Get(page) + c.bonus
	}
	return c.values.Get(page)
}

func (c *counters) Insert(page paging.PageID) {
	c.loads++
	c.values.Set(page, 0)
	c.pages.Push(page, kit.Rank{Value: c.standing(page), Tie: c.loads})
}

func (c *counters) Victim() paging.PageID {
	page := c.pages.LowestNow(c.standing)
	c.Remove(page)
	return page
}

func (c *counters) Remove(page paging.PageID) { c.pages.Remove(page) }

// fold clears every R bit, and gives next each counter with its bit as 0 or 1.
func (c *counters) fold(next func(counter, referenced uint64) uint64) {
	c.pages.UpdateAll(func(page paging.PageID) uint64 {
		counter, referenced := c.values.At(page), uint64(0)
		if c.memory.ClearReferenced(page) {
			referenced = 1
		}
		*counter = next(*counter, referenced)
		return *counter
	})
}
