package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/kernel/frames"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// promote loads a reservation's missing pages, and maps it as one page.
func (s *superpages) promote(b *block) {
	s.counts.Superpages.Promotions++
	s.mappings.chargeShootdown(timeline.Faults)
	s.fetchMissing(b)

	pages, shared := s.pagesOf(b), pagetable.Entry(0)
	allDirty := true
	for _, id := range pages {
		s.mappings.revoke(id, permissions)
		p, entry := s.pages.at(id), s.pages.table.Entry(id)
		if s.pages.isDirty(id) {
			p.flags |= dirty
		}
		allDirty, p.trap = allDirty && p.is(dirty), policies.NoTrap
		shared |= *entry & marks &^ pagetable.Modified
		*entry = (*entry &^ marks).WithOrder(uint(b.order))
	}
	if allDirty {
		shared |= pagetable.Modified
	}
	s.mappings.referenced.mark(b.head, shared)
	b.promoted = true
	// No page of a superpage can be reached before all have arrived.
	s.bill.addChain(pages, timeline.Faults, joinChain)
	s.bill.addChain(pages, timeline.Faults, followChain)
}

// fetchMissing fills a block's empty frames one after another. Those of its pages
// that are in swap come in one request.
func (s *superpages) fetchMissing(b *block) {
	s.bill.addChain(s.pagesOf(b), timeline.Faults, joinChain)
	missing, fromDisk := s.listed[:0], 0
	for offset := range b.order.Pages() {
		id := s.pages.after(b.head, offset)
		if p := s.pages.at(id); p.where == absent {
			if s.swap.needsDisk(p) {
				fromDisk++
			}
			p.flags = p.flags&^displaced | fetched
			s.swap.occupy(id, b.tier)
			missing = append(missing, id)
		}
	}
	s.listed = missing
	s.counts.Superpages.Fetched += uint64(len(missing))
	s.counts.Tiers[b.tier].Fills += uint64(len(missing))
	s.counts.SwapReads += uint64(fromDisk)
	s.bill.addChain(missing, timeline.Faults, joinChain)
	s.bill.addDisk(fromDisk, readChainIn)
	s.bill.addChain(missing, timeline.Faults, fillInChain)
}

// remap maps a superpage as pages of a smaller size, each with its bits.
func (s *superpages) remap(b *block, order policies.Order) {
	s.mappings.revoke(b.head, permissions)
	s.pages.at(b.head).trap = policies.NoTrap
	shared, t := *s.pages.table.Entry(b.head)&marks, &s.frames.tiers[b.tier]
	for offset := range frames.ID(b.order.Pages()) {
		entry := s.pages.table.Entry(t.At(b.first + offset).Page)
		if *entry = entry.WithOrder(uint(order)); offset%(1<<order) == 0 {
			*entry |= shared
		}
	}
}
