package superpages

import "github.com/hmsim/hmsim/policies/internal/paging"

// The functions here are those by which amsqm changes the size of what is in memory.

// promoteAtThreshold returns the block as it is afterwards. One page alone is no
// sign of locality, though it is half of the smallest reservation.
func (a *amsqm) promoteAtThreshold(b paging.Block) paging.Block {
	if !isReservation(b) || b.Resident < 2 || float64(b.Resident) < a.Threshold*float64(b.Order.Pages()) {
		return b
	}
	a.promote(b)
	return a.blocks.BlockOf(b.Head)
}

// write keeps a write from making clean pages dirty. It demotes the page's superpage until
// the page has only dirty ones beside it, and then promotes the largest range that is all dirty.
func (a *amsqm) write(page paging.PageID, b paging.Block) {
	if isReservation(b) {
		return
	}
	for b.Order > 0 && !a.restIsDirty(page, b.Order) {
		a.splitIntoQ(b)
		b = a.blocks.BlockOf(page)
	}
	whole := b.Order
	for _, order := range a.orders {
		if order <= b.Order {
			continue
		}
		if a.blocks.Held(page, order) < order.Pages() || !a.restIsDirty(page, order) {
			break
		}
		whole = order
	}
	for whole > b.Order && !a.merge(page, whole, b.Tier) {
		whole = a.below(whole)
	}
}

// splitIntoQ divides a block by one size. The pieces go to Q, as recent as the block was.
func (a *amsqm) splitIntoQ(b paging.Block) {
	i := a.buffers[b.Order]
	usedAt := i.entries.Get(b.Head).usedAt
	i.leave(b.Head)
	a.split(b, func(piece paging.Block) { a.buffers[piece.Order].enter(piece.Head, arrival{list: inQ}, usedAt) })
}

// restIsDirty reports whether all other pages in the range of some size around a page are resident and
// dirty. It resumes where it last failed, so that writing a range in any order takes about linear time.
func (a *amsqm) restIsDirty(written paging.PageID, order paging.Order) bool {
	head, size := a.blocks.Head(written, order), order.Pages()
	e := a.buffers[order].entries.At(head)
	for n := range size {
		offset := (int(e.cleanAt) + n) % size
		if page := a.blocks.PageAfter(head, offset); page != written && (a.memory.TierOf(page) == paging.NoTier || !a.memory.Dirty(page)) {
			e.cleanAt = uint32(offset)
			return false
		}
	}
	return true
}

// merge makes one superpage of a range that is all resident, if its frames form a run
// or the tier has one free. It enters T2 if a piece was there, and otherwise T1.
func (a *amsqm) merge(page paging.PageID, order paging.Order, tier paging.TierID) bool {
	head := a.blocks.Head(page, order)
	a.pieces = a.pieces[:0]
	for offset := 0; offset < order.Pages(); {
		piece := a.blocks.BlockOf(a.blocks.PageAfter(head, offset))
		a.pieces = append(a.pieces, piece)
		offset += piece.Order.Pages()
	}
	if !a.blocks.Reserve(page, order, tier) {
		return false
	}
	merged := arrival{inT1, 1}
	for _, piece := range a.pieces {
		i := a.buffers[piece.Order]
		if i.entries.Get(piece.Head).list == inT2 {
			merged.list = inT2
		}
		i.leave(piece.Head)
		a.expendable.Discard(piece.Head)
	}
	a.blocks.Promote(page)
	a.buffers[order].enter(head, merged, a.now)
	return true
}
