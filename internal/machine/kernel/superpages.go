package kernel

import (
	"slices"

	"github.com/hmsim/hmsim/internal/machine/kernel/frames"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// superpages carries out the orders that make, move and end whole blocks.
type superpages struct {
	// Scratch lists.
	listed []pagetable.PageID
	pieces []*block

	pages     *pageBook
	frames    *frameBook
	mappings  *mappings
	swap      *swap
	migration *migration
	bill      *bill
	counts    *Counts
}

// pagesOf returns a block's resident pages, in a list that is good until the next call.
func (s *superpages) pagesOf(b *block) []pagetable.PageID {
	s.listed = s.frames.appendPagesOf(s.listed[:0], b)
	return s.listed
}

func (s *superpages) reserve(head pagetable.PageID, order policies.Order, tier policies.TierID) bool {
	s.pieces, s.listed = s.pieces[:0], s.listed[:0]
	s.collect(head, order)
	first, inPlace := s.runOf(head, order, tier)
	if !inPlace && !s.frames.tiers[tier].CanReserve(order) {
		return false
	}
	s.counts.Superpages.Reservations++
	if slices.ContainsFunc(s.pieces, func(b *block) bool { return b.promoted }) && inPlace {
		s.mappings.chargeShootdown(timeline.Faults)
	}
	for _, piece := range s.pieces {
		if piece.promoted {
			s.remap(piece, 0)
		}
	}
	if whole := (block{head: head, first: first, order: order, tier: tier}); inPlace {
		s.frames.mergeBlocks(whole, s.pieces, s.listed)
	} else {
		s.relocate(whole, s.pieces, s.listed)
	}
	return true
}

// collect lists the blocks of a span, and in address order its pages that are in a frame.
func (s *superpages) collect(head pagetable.PageID, order policies.Order) {
	switch b := s.frames.findBlock(head); {
	case b != nil && b.order == order:
		s.pieces, s.listed = append(s.pieces, b), s.frames.appendPagesOf(s.listed, b)
	case s.frames.held(head, order) == 0:
	case order == 0:
		s.listed = append(s.listed, head)
	default:
		smaller := s.frames.blocks.below(order)
		for offset := 0; offset < order.Pages(); offset += smaller.Pages() {
			s.collect(s.pages.after(head, offset), smaller)
		}
	}
}

// runOf reports whether what was collected fills one aligned run of a tier, in order.
func (s *superpages) runOf(head pagetable.PageID, order policies.Order, tier policies.TierID) (first frames.ID, inPlace bool) {
	first, inPlace = frames.None, s.frames.held(head, order) == order.Pages()
	place := func(id pagetable.PageID, at location) {
		if first == frames.None {
			first = at.frame &^ (1<<order - 1)
		}
		inPlace = inPlace && at == location{tier, first + frames.ID(s.pages.offsetIn(id, order))}
	}
	for _, piece := range s.pieces {
		place(piece.head, location{piece.tier, piece.first})
	}
	for _, id := range s.listed {
		inPlace = inPlace && s.pages.isResident(id)
		place(id, s.pages.at(id).location())
	}
	return first, inPlace
}

// relocate gives a block a free run, and copies there the pages of the pieces that it replaces.
func (s *superpages) relocate(target block, pieces []*block, pages []pagetable.PageID) {
	target.first = s.frames.tiers[target.tier].Take(target.order)
	pages = slices.DeleteFunc(pages, func(id pagetable.PageID) bool {
		parked := !s.pages.isResident(id)
		if parked {
			s.swap.drop(id)
		}
		return parked
	})
	if len(pages) > 0 {
		s.migration.lift(pages...)
	}
	for _, piece := range pieces {
		s.frames.freeBlock(piece)
	}
	s.frames.addBlock(target, nil)
	s.swap.shrinkPool(target.tier, 0)
	for _, id := range pages {
		s.migration.put(id, target.tier)
	}
	if target.promoted {
		s.bill.addChain(pages, timeline.Migration, joinChain)
		s.bill.addChain(pages, timeline.Migration, followChain)
	}
}

func (s *superpages) move(b *block, tier policies.TierID) {
	target := *b
	target.tier = tier
	s.pieces = append(s.pieces[:0], b)
	s.relocate(target, s.pieces, s.pagesOf(b))
}

// evict writes a block's dirty pages to swap in one request.
func (s *superpages) evict(b *block) {
	pages := s.pagesOf(b)
	if len(pages) > 0 {
		s.mappings.chargeShootdown(timeline.Faults)
	}
	// The head's entry has the bits of a superpage, so it goes last.
	for _, id := range slices.Backward(pages) {
		s.swap.withdraw(id)
		s.frames.release(id)
	}
	s.frames.freeBlock(b)
	pages = slices.DeleteFunc(pages, func(id pagetable.PageID) bool { return !s.swap.leave(id) })
	s.bill.addChain(pages, timeline.Faults, joinChain)
	s.bill.addChain(pages, timeline.Faults, readInChain)
	s.bill.addDisk(len(pages), writeChainOut)
	s.bill.addChain(pages, timeline.Faults, followChain)
}

// divide splits a block into pieces of a smaller size, and frees those with no resident page.
func (s *superpages) divide(b *block, order policies.Order) {
	if b.promoted {
		s.counts.Superpages.Demotions++
		s.mappings.chargeShootdown(timeline.Faults)
		s.remap(b, order)
	} else {
		s.counts.Superpages.Preemptions++
	}
	s.frames.splitBlock(b, s.pagesOf(b), order)
}
