package kernel

import (
	"math"

	"github.com/hmsim/hmsim/internal/base/grow"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

const noPage pagetable.PageID = math.MaxUint32

const (
	permissions = pagetable.Readable | pagetable.Writable
	marks       = pagetable.Referenced | pagetable.Modified | pagetable.Read
)

type whereabouts uint8

const (
	absent whereabouts = iota
	resident
	// lifted is in a copy buffer, between two frames.
	lifted
	// pooled and buffered pages have a frame, but no mapping, and the policy takes
	// them for absent. They are in the free pool and the prefetch buffer.
	pooled
	buffered
)

// A page is what the kernel knows beyond the page-table entry.
type page struct {
	// lastJob is the latest job to handle the page's data.
	lastJob jobID
	// The frame and tier are valid while the page is in a frame.
	frame frameID
	tier  policies.TierID
	where whereabouts
	trap  policies.Trap
	flags pageFlags
}

type pageFlags uint8

const (
	// touched is set by the page's first reference.
	touched pageFlags = 1 << iota
	// swapped is set once the page has left memory, and so has a copy in swap.
	swapped
	// dirty keeps an M bit that was cleared: the page still differs from swap.
	dirty
	// released is set once the program has given up the content, until it writes anew.
	released
	// prefetched is set until the first use of a page that no reference asked for.
	prefetched
	// displaced is set on a page that was evicted to make room for such a page.
	displaced
	// fetched is set until the first use of a page that a promotion loaded.
	fetched
	// loadedInWarmUp keeps the first use of either kind of page out of the counts.
	loadedInWarmUp

	unusedSinceLoad = prefetched | fetched | loadedInWarmUp
)

func (p *page) is(flags pageFlags) bool { return p.flags&flags != 0 }

// page returns a page's record. The pointer is good until the table gains a page.
func (k *Kernel) page(id pagetable.PageID) *page {
	if int(id) >= len(k.pages) {
		k.addPages()
	}
	return &k.pages[id]
}

func (k *Kernel) addPages() {
	for id := len(k.pages); id < k.table.Len(); id++ {
		k.pages = grow.Append(k.pages, page{})
		if k.blocks.orders != nil {
			k.blocks.ofResident = append(k.blocks.ofResident, nil)
		}
		k.future.add(k.table, pagetable.PageID(id))
	}
}

func (k *Kernel) isDirty(id pagetable.PageID) bool {
	return k.pages[id].is(dirty) || k.table.Mapping(id).Has(pagetable.Modified)
}

func (k *Kernel) frameOf(p *page) location { return location{p.tier, p.frame} }

// occupy makes a page resident in its reserved frame, or else in a free one.
func (k *Kernel) occupy(id pagetable.PageID, tier policies.TierID) location {
	if k.buffering.reclaimer != nil && k.blockOf(id) == nil {
		k.shrinkPool(tier, k.tiers[tier].free()-1)
	}
	k.takeFrame(id, tier)
	return k.settle(id)
}

// settle makes a page resident in the frame that it has. It grants no access,
// since the data may have yet to arrive.
func (k *Kernel) settle(id pagetable.PageID) location {
	p, entry := &k.pages[id], k.table.Entry(id)
	p.where = resident
	k.tiers[p.tier].used++
	*entry = entry.WithFrame(k.addressOf(k.frameOf(p)))
	return k.frameOf(p)
}

// grant allows the accesses to a resident page that its trap does not catch.
func (k *Kernel) grant(id pagetable.PageID) {
	entry := k.table.Entry(id)
	switch k.pages[id].trap {
	case policies.NoTrap:
		*entry |= permissions
	case policies.TrapWrites:
		*entry |= pagetable.Readable
	}
}

func (k *Kernel) revoke(id pagetable.PageID, which pagetable.Entry) {
	if entry := k.table.Entry(id); *entry&which != 0 {
		*entry &^= which
		k.invalidate(id)
	}
}

func (k *Kernel) invalidate(id pagetable.PageID) {
	if k.setup.UsesTLB {
		k.ownerOf(id).cpu.processor.Invalidate(k.table.Place(id))
	}
}

// A location is a frame of some tier.
type location struct {
	tier  policies.TierID
	frame frameID
}

func (k *Kernel) frameAt(at location) *frame { return k.tiers[at.tier].at(at.frame) }

func (k *Kernel) addressOf(at location) units.PhysicalAddress {
	return k.tiers[at.tier].address(at.frame)
}
