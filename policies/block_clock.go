package policies

// A blockClock is a clock whose ring holds the heads of blocks of all sizes.
type blockClock struct {
	reservations
	memory Memory
	ring   pageList
	// expendable lists the base pages of the ring that go first unless they have been used.
	expendable pageList
	scratch    []PageID
}

func (c *blockClock) insert(b Block, expendable bool) {
	c.ring.Push(b.Head)
	if expendable && b.Order == 0 {
		c.expendable.Push(b.Head)
	}
}

// next gives up a base page or a superpage. If it pre-empts a reservation instead, ok is false.
func (c *blockClock) next() (victim Block, expendable, ok bool) {
	victim, due := c.due()
	if !due {
		victim, expendable = c.pick()
	}
	c.ring.Remove(victim.Head)
	if victim.isReservation() {
		c.split(victim, func(piece Block) { c.insert(piece, false) })
		return Block{}, false, false
	}
	return victim, expendable, true
}

func (c *blockClock) pick() (victim Block, expendable bool) {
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
func (c *blockClock) clearReferenced(b Block) (referenced bool) {
	if !b.isReservation() {
		return c.memory.ClearReferenced(b.Head)
	}
	c.scratch = c.blocks.AppendResident(c.scratch[:0], b.Head)
	for _, page := range c.scratch {
		referenced = c.memory.ClearReferenced(page) || referenced
	}
	return referenced
}
