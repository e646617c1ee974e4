package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// migration moves pages between frames, through copy buffers.
type migration struct {
	// software is the kernel's own time for one move.
	software units.Time
	// lifted lists the pages that the policy lifted in the call in progress.
	lifted []pagetable.PageID

	pages    *pageBook
	frames   *frameBook
	mappings *mappings
	swap     *swap
	bill     *bill
	counts   *Counts
}

// lift takes some resident pages out of their frames, for the software time and the shootdown of one move.
func (m *migration) lift(pages ...pagetable.PageID) {
	m.bill.software(m.software, timeline.Migration)
	m.mappings.chargeShootdown(timeline.Migration)
	for _, id := range pages {
		m.mappings.unmap(id, timeline.Migration)
		m.copyOut(id)
	}
}

// liftUnmapped is lift for a page that was pooled or buffered.
func (m *migration) liftUnmapped(id pagetable.PageID) {
	m.bill.software(m.software, timeline.Migration)
	m.copyOut(id)
}

// copyOut reads an unmapped page into a copy buffer, and frees its frame.
func (m *migration) copyOut(id pagetable.PageID) {
	p := m.pages.at(id)
	m.bill.add(item{work: copyOut, page: id, at: p.location(), activity: timeline.Migration})
	m.frames.release(id)
	p.where = lifted
}

func (m *migration) put(id pagetable.PageID, tier policies.TierID) {
	m.counts.Migrations++
	m.counts.Tiers[tier].MovesIn++
	m.bill.add(item{work: copyIn, page: id, at: m.swap.occupy(id, tier), activity: timeline.Migration})
}

// stillLifted returns a page that the policy lifted and has yet to put anywhere, or noPage.
func (m *migration) stillLifted() pagetable.PageID {
	for _, id := range m.lifted {
		if m.pages.at(id).where == lifted {
			return id
		}
	}
	return noPage
}
