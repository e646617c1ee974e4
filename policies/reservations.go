package policies

import (
	"slices"
	"strconv"
)

// idleShare is the most of its frames, as one in so many, that a memory may keep
// reserved and unused while it gives up pages.
const idleShare = 4

// reservations makes the reservations of a policy with superpages, and says which
// to pre-empt, so that frames which no page comes to fill cannot crowd pages out.
type reservations struct {
	blocks Blocks
	orders []Order
	// unfilled lists the heads of the reservations with unused frames, next to be pre-empted first.
	unfilled pageList
	progress pageTable[progress]
	// unused counts their unused frames, which should not exceed allowance.
	unused, allowance int
	// loads counts the pages placed, and is the clock by which a reservation stalls.
	loads uint64
}

type progress struct {
	unused int
	grewAt uint64
}

func newReservations(m Memory, frames int) reservations {
	blocks := m.Blocks()
	return reservations{blocks: blocks, orders: blocks.Orders(), allowance: frames / idleShare}
}

func (b Block) isReservation() bool { return b.Order > 0 && !b.Promoted }
func (b Block) isFull() bool        { return b.Resident == b.Order.Pages() }

// label is r for a reservation or s for a superpage, with its size in pages. A base page has none.
func (b Block) label() string {
	switch {
	case b.Order == 0:
		return ""
	case b.Promoted:
		return "s" + strconv.Itoa(b.Order.Pages())
	}
	return "r" + strconv.Itoa(b.Order.Pages())
}

func (r *reservations) largest() Order { return r.orders[len(r.orders)-1] }

// below returns the next size under one that is not the base size.
func (r *reservations) below(order Order) Order { return r.orders[slices.Index(r.orders, order)-1] }

// fits reports whether an absent page can have a new block of some size in a tier.
func (r *reservations) fits(page PageID, order Order, tier TierID) bool {
	return r.blocks.CanReserve(tier, order) && r.blocks.Held(page, order) == 0
}

// largestFit returns the largest size, up to a limit, that fits in a tier with a free frame.
func (r *reservations) largestFit(page PageID, limit Order, tier TierID) Order {
	for _, order := range slices.Backward(r.orders[1:]) {
		if order <= limit && r.fits(page, order, tier) {
			return order
		}
	}
	return 0
}

// reserve gives an absent page the largest block that fits, up to a limit. A base page needs none.
func (r *reservations) reserve(page PageID, limit Order, tier TierID) {
	if order := r.largestFit(page, limit, tier); order > 0 {
		r.blocks.Reserve(page, order, tier)
	}
}

// grew records that a page was placed in a block.
func (r *reservations) grew(b Block) {
	r.loads++
	if b.Order > 0 {
		r.forget(b.Head)
		r.track(b, r.loads)
	}
}

// track reports whether a block has unused frames, and if so makes it the last to be pre-empted.
func (r *reservations) track(b Block, grewAt uint64) bool {
	if b.isFull() {
		return false
	}
	unused := b.Order.Pages() - b.Resident
	r.unfilled.Push(b.Head)
	r.progress.Set(b.Head, progress{unused, grewAt})
	r.unused += unused
	return true
}

func (r *reservations) forget(head PageID) {
	if r.unfilled.Discard(head) {
		r.unused -= r.progress.Get(head).unused
	}
}

func (r *reservations) promote(b Block) {
	r.forget(b.Head)
	r.blocks.Promote(b.Head)
}

// overdrawn reports whether too many frames are reserved and unused.
func (r *reservations) overdrawn() bool { return r.unused > r.allowance }

// due returns a reservation that must be pre-empted before any page is given up: the first
// in line, if too many frames are unused or if it has stalled for as many loads as it has frames.
func (r *reservations) due() (Block, bool) {
	if r.unfilled.Len() == 0 {
		return Block{}, false
	}
	b := r.blocks.BlockOf(r.unfilled.Oldest())
	return b, r.overdrawn() || r.loads-r.progress.Get(b.Head).grewAt >= uint64(b.Order.Pages())
}

// split pre-empts a reservation, or demotes a superpage, by one size, and hands over the
// pieces that have pages. A full piece is promoted, and an unfilled one is first in line.
func (r *reservations) split(b Block, keep func(piece Block)) {
	order, grewAt := r.below(b.Order), r.progress.Get(b.Head).grewAt
	r.forget(b.Head)
	r.blocks.Split(b.Head)
	for offset := 0; offset < b.Order.Pages(); offset += order.Pages() {
		piece := r.blocks.BlockOf(r.blocks.PageAfter(b.Head, offset))
		switch {
		case piece.Tier == NoTier:
			continue
		case r.track(piece, grewAt):
			r.unfilled.AdvanceTo(piece.Head)
		case piece.isReservation():
			r.promote(piece)
			piece.Promoted = true
		}
		keep(piece)
	}
}
