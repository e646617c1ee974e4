package superpages

import (
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A blockClock is a clock whose ring holds the heads of blocks of all sizes.
type blockClock struct {
	reservations
	memory paging.Memory
	ring   kit.List
	// expendable lists the base pages of the ring that go first unless they have been used.
	expendable kit.List
	scratch    []paging.PageID
}

func (c *blockClock) insert(b paging.Block, expendable bool) {
	c.ring.Push(b.Head)
	if expendable && b.Order == 0 {
		c.expendable.Push(b.Head)
	}
}

// next gives up a base page or a superpage. If it pre-empts a reservation instead, ok is false.
func (c *blockClock) next() (victim paging.Block, expendable, ok bool) {
	victim, due := c.due()
	if !due {
		victim, expendable = c.pick()
	}
	c.ring.Remove(victim.Head)
	if isReservation(victim) {
		c.split(victim, func(piece paging.Block) { c.insert(piece, false) })
		return paging.Block{}, false, false
	}
	return victim, expendable, true
}

func (c *blockClock) pick() (victim paging.Block, expendable bool) {
	for c.expendable.Len() > 0 {
		if page := c.expendable.Pop(); !c.memory.Referenced(page) {
			return c.blocks.BlockOf(page), true
		}
	}
	for ; ; c.ring.Advance() {
		if b := c.blocks.BlockOf(c.ring.Oldest()); !c.clearReferenced(b) {
			return b, false
		}
	}
}

// clearReferenced clears a block's R bits, of which a reservation has one a page, and reports whether any was set.
func (c *blockClock) clearReferenced(b paging.Block) (referenced bool) {
	if !isReservation(b) {
		return c.memory.ClearReferenced(b.Head)
	}
	c.scratch = c.blocks.AppendResident(c.scratch[:0], b.Head)
	for _, page := range c.scratch {
		referenced = c.memory.ClearReferenced(page) || referenced
	}
	return referenced
}
