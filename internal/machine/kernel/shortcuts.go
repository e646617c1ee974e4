package kernel

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// Where nearly every reference faults, a run is little but evicting a clean page and loading
// another. On a bare system nothing can come between those steps, so they need no bill and no
// jobs. The functions here have the very effect of the general ones, to which they hand over at
// the first sign of anything else. A run that reports steps does without them, and a test compares the two.

func (k *Kernel) isBare() bool {
	s := &k.setup
	return s.Flat != nil && k.jobs.alone && !s.UsesTLB && !s.UsesCaches && !s.Policy.Pins && !k.countsWear &&
		k.blocks.orders == nil && k.buffering.reclaimer == nil && k.prefetcher.Kind == config.NoPrefetch
}

// BareTiers returns nil unless the kernel is bare: memory is flat, one fiber runs, and a page has only its entry and its frame.
func (k *Kernel) BareTiers() []*memory.FlatTier {
	if !k.bare {
		return nil
	}
	return k.setup.Flat
}

// FaultBare is Observe, Unblock and Fault on a bare kernel, for a page that is not resident and a core with no loads in flight.
func (k *Kernel) FaultBare(id pagetable.PageID, accessMarks pagetable.Entry) (frame units.PhysicalAddress, stayed bool) {
	k.future.touch(id)
	if k.cpu.running.counts.Faults++; !k.pages[id].is(touched) && k.touch(id) {
		k.counts.ColdFaults++
	}
	fault := policies.Fault{Access: policies.Access{Page: policies.PageID(id), Write: accessMarks.Has(pagetable.Modified)}, Prefer: policies.NoTier}
	tier := k.askTier(fault)
	if len(k.bill.items) > 0 || !k.hasTier(tier) || k.tiers[tier].spare == noFrame {
		return k.load(fault, accessMarks, tier, 0)
	}

	t, p := &k.tiers[tier], &k.pages[id]
	at, fromDisk := location{tier, t.spare}, k.needsDisk(p)
	frame, software := t.address(at.frame), k.countFault(fromDisk)
	k.counts.DemandFills++
	k.countFill(tier, fromDisk)
	t.used, t.spare, t.known(at.frame).page = t.used+1, noFrame, id
	*k.table.Entry(id), p.frame, p.tier, p.where = accessMarks.WithFrame(frame), at.frame, tier, resident
	if k.policy.Placed(fault); len(k.bill.items) > 0 || !k.jobs.idle() {
		k.bill.insert(0, faultSoftware(software))
		k.bill.insert(1, fillItem(id, at, fromDisk))
		return k.finishFault(id, accessMarks)
	}

	thread := k.thread
	arrives := thread.Now().Add(software)
	if fromDisk {
		asked := arrives
		arrives = k.setup.Disk.Serve(asked, k.pageRead)
		thread.Spend(arrives-asked, timeline.Swap)
	}
	thread.StallUntil(k.setup.Flat[tier].Transfer(frame, uint32(k.pageSize>>units.LineShift), true, memory.Fill, arrives), timeline.Faults)
	if p = &k.pages[id]; p.where != resident || p.trap != policies.NoTrap || k.tickIsDue() {
		return k.finishFault(id, accessMarks)
	}
	*k.table.Entry(id) |= permissions
	return frame, true
}

// dropClean is evict for a clean page whose tier has no other empty frame. It reports whether it applied.
func (k *Kernel) dropClean(id pagetable.PageID) bool {
	if int(id) >= len(k.pages) || id == k.inUse {
		return false
	}
	p, entry := &k.pages[id], k.table.Entry(id)
	if p.where != resident || p.flags&^swapped != touched || entry.Has(pagetable.Modified) {
		return false
	}
	t := &k.tiers[p.tier]
	if t.spare != noFrame || t.runs[0].length > 0 {
		return false
	}
	k.counts.Evictions++
	t.used, t.spare, t.known(p.frame).page = t.used-1, p.frame, noPage
	*entry, p.trap, p.where, p.flags = 0, policies.NoTrap, absent, touched|swapped
	return true
}
