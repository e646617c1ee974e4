package kernel

import (
	"slices"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// A block is a reservation or a superpage. Its pages keep their own records and
// entries; those of a superpage point to the head's, which alone has bits.
type block struct {
	head     pagetable.PageID
	first    frameID
	resident int
	order    policies.Order
	tier     policies.TierID
	promoted bool
}

// A span is an aligned range of pages.
type span struct {
	index uint64
	space pagetable.Space
	order policies.Order
}

// blocks is the kernel's record of blocks. It is empty unless the policy uses superpages.
type blocks struct {
	// orders is nil unless the policy uses superpages.
	orders []policies.Order
	bySpan map[span]*block
	// ofResident holds the block of each resident page, if it has one.
	ofResident []*block
	// held counts the frames of each span that is in no block and has any.
	held map[span]int

	spare []*block
	// Scratch lists.
	pages  []pagetable.PageID
	pieces []*block
}

func newBlocks(setup Setup) (blocks, error) {
	if !setup.Policy.Superpages {
		return blocks{}, nil
	}
	b, base := blocks{bySpan: map[span]*block{}, held: map[span]int{}}, setup.PageSizes[0]
	roomiest := slices.MaxFunc(setup.Tiers, func(a, b policies.Tier) int { return a.Frames - b.Frames })
	if roomiest.Frames >= int(noFrame) {
		return b, input.Errorf("tiers.%s.size: with superpages a tier holds fewer than %d base pages", roomiest.Name, noFrame)
	}
	for _, size := range setup.PageSizes {
		if room := units.Bytes(roomiest.Frames) * base; size > room {
			return b, input.Errorf("os.page_sizes: no tier can hold a page of %v; the largest, %s, has %v", size, roomiest.Name, room)
		}
		b.orders = append(b.orders, policies.Order(size.Shift()-base.Shift()))
	}
	return b, nil
}

func (b *blocks) largest() policies.Order {
	if b.orders == nil {
		return 0
	}
	return b.orders[len(b.orders)-1]
}

// below returns the next smaller size.
func (b *blocks) below(order policies.Order) policies.Order {
	return b.orders[slices.Index(b.orders, order)-1]
}

func (k *Kernel) spanOf(id pagetable.PageID, order policies.Order) span {
	space, address := k.table.Place(id)
	return span{uint64(address) >> k.pageShift >> order, space, order}
}

// offsetIn returns a page's place in the aligned range of some size around it.
func (k *Kernel) offsetIn(id pagetable.PageID, order policies.Order) int {
	return int(k.spanOf(id, 0).index & (1<<order - 1))
}

// pageAfter may add a page, so that pointers to records and entries go stale.
func (k *Kernel) pageAfter(id pagetable.PageID, pages int) pagetable.PageID {
	space, address := k.table.Place(id)
	other := k.table.Page(space, address+units.Address(pages)<<k.pageShift)
	k.page(other)
	return other
}

func (k *Kernel) headOf(id pagetable.PageID, order policies.Order) pagetable.PageID {
	return k.pageAfter(id, -k.offsetIn(id, order))
}

// blockOf returns the block around a page, or nil.
func (k *Kernel) blockOf(id pagetable.PageID) *block {
	if k.blocks.orders == nil {
		return nil
	}
	return k.findBlock(id)
}

func (k *Kernel) findBlock(id pagetable.PageID) *block {
	if k.pages[id].where == resident {
		return k.blocks.ofResident[id]
	}
	for _, order := range k.blocks.orders[1:] {
		if b := k.blocks.bySpan[k.spanOf(id, order)]; b != nil {
			return b
		}
	}
	return nil
}

// hold counts frames that a page or a block of some size gains or loses in the larger spans around it.
func (k *Kernel) hold(id pagetable.PageID, order policies.Order, frames int) {
	for _, larger := range k.blocks.orders {
		if larger <= order {
			continue
		}
		s := k.spanOf(id, larger)
		if held := k.blocks.held[s] + frames; held == 0 {
			delete(k.blocks.held, s)
		} else {
			k.blocks.held[s] = held
		}
	}
}

func (k *Kernel) held(id pagetable.PageID, order policies.Order) int {
	switch b, where := k.findBlock(id), k.pages[id].where; {
	case b != nil && b.order >= order:
		return order.Pages()
	case order > 0:
		return k.blocks.held[k.spanOf(id, order)]
	case where == absent || where == lifted:
		return 0
	}
	return 1
}

// takeFrame gives a page its reserved frame, or else an empty one.
func (k *Kernel) takeFrame(id pagetable.PageID, tier policies.TierID) {
	p, t := &k.pages[id], &k.tiers[tier]
	if b := k.blockOf(id); b != nil {
		p.frame, k.blocks.ofResident[id] = b.first+frameID(k.offsetIn(id, b.order)), b
		b.resident++
		t.reserved--
	} else {
		p.frame = t.take(0)
		k.hold(id, 0, 1)
	}
	p.tier = tier
	t.assign(p.frame, id)
	k.wear(t.address(p.frame), uint64(k.pageSize/units.LineSize))
}

// releaseFrame gives a page's frame back to its block, or else to its tier.
func (k *Kernel) releaseFrame(id pagetable.PageID) {
	p := &k.pages[id]
	t := &k.tiers[p.tier]
	t.at(p.frame).page = noPage
	if k.blocks.orders != nil && k.blocks.ofResident[id] != nil {
		k.blocks.ofResident[id].resident--
		k.blocks.ofResident[id] = nil
		t.reserved++
		return
	}
	t.release(p.frame, 0)
	k.hold(id, 0, -1)
}

// addBlock records a block over a run that is taken, and the pages that are in it already.
func (k *Kernel) addBlock(described block, pages []pagetable.PageID) {
	var b *block
	if last := len(k.blocks.spare) - 1; last >= 0 {
		b, k.blocks.spare = k.blocks.spare[last], k.blocks.spare[:last]
	} else {
		b = new(block)
	}
	*b = described
	b.resident = len(pages)
	for _, id := range pages {
		k.blocks.ofResident[id] = b
	}
	k.blocks.bySpan[k.spanOf(b.head, b.order)] = b
	k.hold(b.head, b.order, b.order.Pages())
	k.tiers[b.tier].reserved += b.order.Pages() - b.resident
}

// removeBlock forgets a block. The caller finds an owner for its frames and its pages.
func (k *Kernel) removeBlock(b *block) {
	delete(k.blocks.bySpan, k.spanOf(b.head, b.order))
	k.hold(b.head, b.order, -b.order.Pages())
	k.tiers[b.tier].reserved -= b.order.Pages() - b.resident
	k.blocks.spare = append(k.blocks.spare, b)
}

// freeBlock ends a block that has no resident page.
func (k *Kernel) freeBlock(b *block) {
	k.removeBlock(b)
	k.tiers[b.tier].release(b.first, b.order)
}

// pagesOf returns a block's resident pages, in a list that is good until the next call.
func (k *Kernel) pagesOf(b *block) []pagetable.PageID {
	k.blocks.pages = k.tiers[b.tier].appendPages(k.blocks.pages[:0], b.first, b.order)
	return k.blocks.pages
}
