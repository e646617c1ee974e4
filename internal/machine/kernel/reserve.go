package kernel

import (
	"slices"

	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// The functions here carry out the orders that make, move and end whole blocks.

func (k *Kernel) canReserve(tier policies.TierID, order policies.Order) bool {
	t := &k.tiers[tier]
	return t.free() >= order.Pages() && t.canTake(order)
}

func (k *Kernel) reserve(head pagetable.PageID, order policies.Order, tier policies.TierID) bool {
	k.blocks.pieces, k.blocks.pages = k.blocks.pieces[:0], k.blocks.pages[:0]
	k.collect(head, order)
	pieces, pages := k.blocks.pieces, k.blocks.pages
	first, inPlace := k.runOf(head, order, tier)
	if !inPlace && !k.canReserve(tier, order) {
		return false
	}
	k.counts.Superpages.Reservations++
	if slices.ContainsFunc(pieces, func(b *block) bool { return b.promoted }) && inPlace {
		k.chargeShootdown(timeline.Faults)
	}
	for _, piece := range pieces {
		if piece.promoted {
			k.remap(piece, 0)
		}
	}
	if !inPlace {
		k.relocate(block{head: head, order: order, tier: tier}, pieces, pages)
		return true
	}
	for _, id := range pages {
		if k.blocks.ofResident[id] == nil {
			k.hold(id, 0, -1)
		}
	}
	for _, piece := range pieces {
		k.removeBlock(piece)
	}
	k.addBlock(block{head: head, first: first, order: order, tier: tier}, pages)
	return true
}

// collect lists the blocks of a span, and in address order its pages that are in a frame.
func (k *Kernel) collect(head pagetable.PageID, order policies.Order) {
	switch b := k.findBlock(head); {
	case b != nil && b.order == order:
		k.blocks.pieces = append(k.blocks.pieces, b)
		k.blocks.pages = k.tiers[b.tier].appendPages(k.blocks.pages, b.first, order)
	case k.held(head, order) == 0:
	case order == 0:
		k.blocks.pages = append(k.blocks.pages, head)
	default:
		smaller := k.blocks.below(order)
		for offset := 0; offset < order.Pages(); offset += smaller.Pages() {
			k.collect(k.pageAfter(head, offset), smaller)
		}
	}
}

// runOf reports whether what was collected fills one aligned run of a tier, in order.
func (k *Kernel) runOf(head pagetable.PageID, order policies.Order, tier policies.TierID) (first frameID, inPlace bool) {
	first, inPlace = noFrame, k.held(head, order) == order.Pages()
	place := func(id pagetable.PageID, at location) {
		if first == noFrame {
			first = at.frame &^ (1<<order - 1)
		}
		inPlace = inPlace && at == location{tier, first + frameID(k.offsetIn(id, order))}
	}
	for _, piece := range k.blocks.pieces {
		place(piece.head, location{piece.tier, piece.first})
	}
	for _, id := range k.blocks.pages {
		inPlace = inPlace && k.pages[id].where == resident
		place(id, k.frameOf(&k.pages[id]))
	}
	return first, inPlace
}

// relocate gives a block a free run, and copies there the pages of the pieces that it replaces.
func (k *Kernel) relocate(target block, pieces []*block, pages []pagetable.PageID) {
	t := &k.tiers[target.tier]
	target.first = t.take(target.order)
	pages = slices.DeleteFunc(pages, func(id pagetable.PageID) bool {
		parked := k.pages[id].where != resident
		if parked {
			k.drop(id)
		}
		return parked
	})
	if len(pages) > 0 {
		k.bill.software(k.setup.Migration, timeline.Migration)
		k.chargeShootdown(timeline.Migration)
	}
	for _, id := range pages {
		k.unmap(id, timeline.Migration)
		k.copyOut(id)
	}
	for _, piece := range pieces {
		k.freeBlock(piece)
	}
	k.addBlock(target, nil)
	k.shrinkPool(target.tier, t.free())
	for _, id := range pages {
		k.put(id, target.tier)
	}
	if target.promoted {
		k.billChain(pages, timeline.Migration, joinChain)
		k.billChain(pages, timeline.Migration, followChain)
	}
}

func (k *Kernel) moveBlock(b *block, tier policies.TierID) {
	target := *b
	target.tier = tier
	k.blocks.pieces = append(k.blocks.pieces[:0], b)
	k.relocate(target, k.blocks.pieces, k.pagesOf(b))
}

// evictBlock writes a block's dirty pages to swap in one request.
func (k *Kernel) evictBlock(b *block) {
	pages := k.pagesOf(b)
	if len(pages) > 0 {
		k.chargeShootdown(timeline.Faults)
	}
	// The head's entry has the bits of a superpage, so it goes last.
	for _, id := range slices.Backward(pages) {
		k.withdraw(id)
		k.releaseFrame(id)
	}
	k.freeBlock(b)
	pages = slices.DeleteFunc(pages, func(id pagetable.PageID) bool { return !k.leave(id) })
	k.billChain(pages, timeline.Faults, joinChain)
	k.billChain(pages, timeline.Faults, readInChain)
	k.billDisk(len(pages), writeChainOut)
	k.billChain(pages, timeline.Faults, followChain)
}

// divide splits a block into pieces of a smaller size, and frees those with no resident page.
func (k *Kernel) divide(b *block, order policies.Order) {
	if b.promoted {
		k.counts.Superpages.Demotions++
		k.chargeShootdown(timeline.Faults)
		k.remap(b, order)
	}
	whole, t, pages := *b, &k.tiers[b.tier], k.pagesOf(b)
	k.removeBlock(b)
	unclaimed := whole.first
	for len(pages) > 0 {
		first, count := k.pages[pages[0]].frame&^(1<<order-1), 1
		for count < len(pages) && k.pages[pages[count]].frame>>order == first>>order {
			count++
		}
		t.releaseRange(unclaimed, first)
		if order == 0 {
			k.blocks.ofResident[pages[0]] = nil
			k.hold(pages[0], 0, 1)
		} else {
			k.addBlock(block{head: k.headOf(pages[0], order), first: first, order: order, tier: whole.tier, promoted: whole.promoted}, pages[:count])
		}
		unclaimed, pages = first+1<<order, pages[count:]
	}
	t.releaseRange(unclaimed, whole.first+1<<whole.order)
}
