package kernel

import (
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// With page buffering, an evicted page stays in its frame, on the tier's clean or
// modified list, until the frame is needed. The policy counts such frames as free.

// shrinkPool drops pooled pages until some of a tier's free frames are empty. If it has
// to take a modified page's, whoever fills the frame waits for the write to swap.
func (s *swap) shrinkPool(tier policies.TierID, empty int) {
	for t := &s.frames.tiers[tier]; t.pooled() > t.Free()-empty; {
		list := &t.clean
		if list.Len() == 0 {
			list = &t.modified
			s.counts.Buffering.ForcedWrites++
		}
		s.drop(t.At(t.NextToReuse(list)).Page)
	}
}

// drop removes a pooled or buffered page from memory.
func (s *swap) drop(id pagetable.PageID) {
	p := s.pages.at(id)
	s.frames.unpark(p)
	// The page may still be on its way to swap, which only its frame remembers.
	s.bill.add(item{work: followFrame, page: id, at: p.location()})
	s.frames.release(id)
	s.writeOut(id, writeFrameOut)
}

// discard is drop for a page whose content no one needs.
func (s *swap) discard(id pagetable.PageID) {
	p := s.pages.at(id)
	s.frames.unpark(p)
	s.frames.release(id)
	p.where, p.flags = absent, p.flags&^unusedSinceLoad
}
