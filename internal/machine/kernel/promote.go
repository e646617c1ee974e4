package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// promote loads a reservation's missing pages, and maps it as one page.
func (k *Kernel) promote(b *block) {
	k.counts.Superpages.Promotions++
	k.chargeShootdown(timeline.Faults)
	k.fetchMissing(b)

	pages, shared := k.pagesOf(b), pagetable.Entry(0)
	allDirty := true
	for _, id := range pages {
		k.revoke(id, permissions)
		p, entry := &k.pages[id], k.table.Entry(id)
		if k.isDirty(id) {
			p.flags |= dirty
		}
		allDirty, p.trap = allDirty && p.is(dirty), policies.NoTrap
		shared |= *entry & marks &^ pagetable.Modified
		*entry = (*entry &^ marks).WithOrder(uint(b.order))
	}
	if allDirty {
		shared |= pagetable.Modified
	}
	*k.table.Entry(b.head) |= shared
	b.promoted = true
	// No page of a superpage can be reached before all have arrived.
	k.billChain(pages, timeline.Faults, joinChain)
	k.billChain(pages, timeline.Faults, followChain)
}

// fetchMissing fills a block's empty frames one after another. Those of its pages
// that are in swap come in one request.
func (k *Kernel) fetchMissing(b *block) {
	k.billChain(k.pagesOf(b), timeline.Faults, joinChain)
	missing, fromDisk := k.blocks.pages[:0], 0
	for offset := range b.order.Pages() {
		id := k.pageAfter(b.head, offset)
		if p := &k.pages[id]; p.where == absent {
			if k.needsDisk(p) {
				fromDisk++
			}
			p.flags = p.flags&^displaced | fetched
			k.occupy(id, b.tier)
			missing = append(missing, id)
		}
	}
	k.blocks.pages = missing
	k.counts.Superpages.Fetched += uint64(len(missing))
	k.counts.Tiers[b.tier].Fills += uint64(len(missing))
	k.counts.SwapReads += uint64(fromDisk)
	k.billChain(missing, timeline.Faults, joinChain)
	k.billDisk(fromDisk, readChainIn)
	k.billChain(missing, timeline.Faults, fillInChain)
}

// remap maps a superpage as pages of a smaller size, each with its bits.
func (k *Kernel) remap(b *block, order policies.Order) {
	k.revoke(b.head, permissions)
	k.pages[b.head].trap = policies.NoTrap
	shared, t := *k.table.Entry(b.head)&marks, &k.tiers[b.tier]
	for offset := range frameID(b.order.Pages()) {
		entry := k.table.Entry(t.at(b.first + offset).page)
		if *entry = entry.WithOrder(uint(order)); offset%(1<<order) == 0 {
			*entry |= shared
		}
	}
}

// keepDirty notes, before a mapping's M is cleared, that all its pages differ from swap.
func (k *Kernel) keepDirty(mapped pagetable.PageID) {
	p := &k.pages[mapped]
	p.flags |= dirty
	for offset := range frameID(1)<<k.table.Entry(mapped).Order() - 1 {
		k.pages[k.tiers[p.tier].at(p.frame+1+offset).page].flags |= dirty
	}
}
