package kernel

import (
	"fmt"
	"slices"

	"github.com/hmsim/hmsim/internal/base/sealed"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// blockView is the part of view that has superpages.
type blockView struct {
	sealed.Mark
	k *Kernel
}

func (v view) Blocks() policies.Blocks {
	if !v.k.setup.Policy.Superpages {
		v.k.refuse("asked for blocks, but its registration does not ask for superpages")
	}
	return blockView(v)
}

func (v blockView) Orders() []policies.Order { return v.k.blocks.orders }

// known returns a page that exists, for a request about a size that does.
func (v blockView) known(id policies.PageID, order policies.Order, request string) pagetable.PageID {
	page := pagetable.PageID(id)
	switch {
	case int(id) >= len(v.k.pages):
		v.k.refusePage(page, request, "there is no such page")
	case order > 0 && !slices.Contains(v.k.blocks.orders, order):
		v.k.refusePage(page, request, fmt.Sprintf("os.page_sizes has no size of order %d", order))
	}
	return page
}

func (v blockView) Head(id policies.PageID, order policies.Order) policies.PageID {
	return policies.PageID(v.k.headOf(v.known(id, order, "find the head of"), order))
}

func (v blockView) PageAfter(id policies.PageID, pages int) policies.PageID {
	const request = "look past"
	page, largest := v.known(id, 0, request), v.k.blocks.largest()
	if offset := v.k.offsetIn(page, largest) + pages; offset < 0 || offset >= largest.Pages() {
		v.k.refusePage(page, request, fmt.Sprintf("%d pages on lies outside the largest block around it", pages))
	}
	return policies.PageID(v.k.pageAfter(page, pages))
}

func (v blockView) BlockOf(id policies.PageID) policies.Block {
	if b := v.k.findBlock(v.known(id, 0, "find the block of")); b != nil {
		return policies.Block{Head: policies.PageID(b.head), Order: b.order, Tier: b.tier, Resident: b.resident, Promoted: b.promoted}
	}
	alone := policies.Block{Head: id, Tier: view(v).TierOf(id)}
	if alone.Tier != policies.NoTier {
		alone.Resident = 1
	}
	return alone
}

func (v blockView) AppendResident(list []policies.PageID, id policies.PageID) []policies.PageID {
	if b := v.k.findBlock(v.known(id, 0, "list the block of")); b != nil {
		for _, page := range v.k.pagesOf(b) {
			list = append(list, policies.PageID(page))
		}
	} else if v.k.pages[id].where == resident {
		list = append(list, id)
	}
	return list
}

func (v blockView) Held(id policies.PageID, order policies.Order) int {
	return v.k.held(v.known(id, order, "count the frames around"), order)
}

func (v blockView) CanReserve(tier policies.TierID, order policies.Order) bool {
	if !v.k.hasTier(tier) || !slices.Contains(v.k.blocks.orders, order) {
		v.k.refuse("asked for a run of order %d in tier %d, one of which does not exist", order, tier)
	}
	if order == 0 {
		return v.k.tiers[tier].free() > 0
	}
	return v.k.canReserve(tier, order)
}

func (v blockView) Reserve(id policies.PageID, order policies.Order, tier policies.TierID) bool {
	const request = "reserve frames around"
	page := v.known(id, order, request)
	switch b := v.k.findBlock(page); {
	case !v.k.hasTier(tier):
		v.k.refusePage(page, request, fmt.Sprintf("tier %d does not exist", tier))
	case order == 0:
		v.k.refusePage(page, request, "a base page needs no reservation")
	case b != nil && b.order >= order:
		v.k.refusePage(page, request, "it is in a block of that size or larger already")
	}
	v.requireNoneLifted(page, request)
	return v.k.reserve(v.k.headOf(page, order), order, tier)
}

func (v blockView) requireNoneLifted(page pagetable.PageID, request string) {
	if slices.ContainsFunc(v.k.lifted, func(id pagetable.PageID) bool { return v.k.pages[id].where == lifted }) {
		v.k.refusePage(page, request, "a page is still lifted")
	}
}

func (v blockView) block(id policies.PageID, request string) *block {
	b := v.k.findBlock(v.known(id, 0, request))
	if b == nil {
		v.k.refusePage(pagetable.PageID(id), request, "it is in no block")
	}
	return b
}

func (v blockView) reservation(id policies.PageID, request string) *block {
	b := v.block(id, request)
	if b.promoted {
		v.k.refusePage(pagetable.PageID(id), request, "that is a superpage")
	}
	return b
}

func (v blockView) Promote(id policies.PageID) {
	const request = "promote the block of"
	b := v.reservation(id, request)
	if v.k.placing != noPage && v.k.findBlock(v.k.placing) == b {
		v.k.refusePage(v.k.placing, request, "it is still being placed; promote in Placed")
	}
	v.k.promote(b)
}

func (v blockView) Split(id policies.PageID) {
	b := v.block(id, "split the block of")
	if !b.promoted {
		v.k.counts.Superpages.Preemptions++
	}
	v.k.divide(b, v.k.blocks.below(b.order))
}

func (v blockView) Preempt(id policies.PageID) {
	v.k.counts.Superpages.Preemptions++
	v.k.divide(v.reservation(id, "pre-empt the block of"), 0)
}

// wholeBlock returns the block that a request of Memory applies to, or nil.
func (v view) wholeBlock(id policies.PageID) *block {
	if int(id) >= len(v.k.pages) {
		return nil
	}
	return v.k.blockOf(pagetable.PageID(id))
}

func (v view) evictBlock(page pagetable.PageID, b *block) {
	if v.k.inUse != noPage && v.k.findBlock(v.k.inUse) == b {
		v.k.refusePage(page, "evict the block of", "a reference to it is in progress")
	}
	v.k.evictBlock(b)
}

func (v view) moveBlock(page pagetable.PageID, b *block, tier policies.TierID) {
	const request = "move the block of"
	switch {
	case !v.k.hasTier(tier):
		v.k.refusePage(page, request, fmt.Sprintf("tier %d does not exist", tier))
	case tier == b.tier:
		v.k.refusePage(page, request, "it is in tier "+v.k.setup.Tiers[tier].Name+" already")
	case !v.k.canReserve(tier, b.order):
		v.k.refusePage(page, request, "tier "+v.k.setup.Tiers[tier].Name+" has no free run of its size")
	}
	v.k.moveBlock(b, tier)
}
