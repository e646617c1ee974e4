package kernel

import (
	"fmt"

	"github.com/hmsim/hmsim/internal/layout"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/units"
)

// Counts is what the kernel did since the last ResetCounts.
type Counts struct {
	MinorFaults, MajorFaults, ColdFaults uint64
	Evictions, Migrations                uint64
	Ticks, Traps                         uint64
	Shootdowns, Invalidations            uint64
	SwapReads, SwapWrites                uint64
	ClearsOfR                            uint64
	// DemandFills counts the faults that had to load their page.
	DemandFills uint64
	Buffering   BufferingCounts
	Prefetch    PrefetchCounts
	// PagesRead counts the pages read from frames, to move them or swap them out.
	PagesRead uint64
	Tiers     [layout.MaxTiers]TierCounts
}

// BufferingCounts describes the free pool.
type BufferingCounts struct {
	Reclaims, Cleaned, ForcedWrites uint64
}

// PrefetchCounts describes prefetching.
type PrefetchCounts struct {
	Issued, Used, Late, PollutionFaults uint64
}

// TierCounts counts the pages that entered a tier.
type TierCounts struct {
	Fills, MovesIn uint64
}

// Counts returns the counts.
func (k *Kernel) Counts() Counts { return k.counts }

// ResetCounts ends a warm-up.
func (k *Kernel) ResetCounts() { k.counts = Counts{} }

// Footprint returns the number of pages ever referenced.
func (k *Kernel) Footprint() uint64 { return k.touched }

// FramesUsed returns the number of frames of a tier that hold a resident page.
func (k *Kernel) FramesUsed(tier int) int { return k.tiers[tier].used }

// End returns when the last transfer to or from the swap device finishes.
func (k *Kernel) End() units.Time { return k.setup.Disk.IdleFrom() }

// Check verifies, once all jobs have run, that pages, frames and mappings agree.
func (k *Kernel) Check() error {
	if count := k.jobs.unfinished(); count > 0 || len(k.bill.items) > 0 {
		return fmt.Errorf("%d page transfers are unfinished and %d costs unpaid", count, len(k.bill.items))
	}
	var inTier, parked [layout.MaxTiers]int
	for i := range k.pages {
		id, p := pagetable.PageID(i), &k.pages[i]
		entry := *k.table.Entry(id)
		switch inFrame := p.where != absent && p.where != lifted && k.frameAt(k.frameOf(p)).page == id; {
		case p.where == absent && entry == 0 && !p.is(dirty):
		case inFrame && p.where == resident && entry.Frame() == k.addressOf(k.frameOf(p)):
			inTier[p.tier]++
		case inFrame && p.where != resident && entry == 0:
			parked[p.tier]++
		default:
			return fmt.Errorf("%s disagrees with its frame or its page-table entry", k.describe(id))
		}
	}
	for i := range k.tiers {
		t := &k.tiers[i]
		pool, buffer := t.clean.length+t.modified.length, 0
		if int(k.prefetcher.tier) == i {
			buffer = k.prefetcher.buffer.length
		}
		if inTier[i] != t.used || parked[i] != pool+buffer || t.used+pool > t.capacity ||
			t.used+pool+buffer+t.empty.length != len(t.frames) {
			return fmt.Errorf("tier %s holds %d pages and parks %d, but uses %d, pools %d and has emptied %d of %d frames",
				k.setup.Tiers[i].Name, inTier[i], parked[i], t.used, pool, t.empty.length, t.capacity)
		}
	}
	return nil
}
