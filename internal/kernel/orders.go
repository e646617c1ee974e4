package kernel

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// The functions here carry out a policy's orders: each changes the mappings and
// adds its cost to the bill.

// clear clears one of a page's bits and returns what it was.
func (k *Kernel) clear(id pagetable.PageID, bit pagetable.Entry) bool {
	entry := k.table.Entry(id)
	if !entry.Has(bit) {
		return false
	}
	*entry &^= bit
	if bit != pagetable.Modified {
		k.counts.ClearsOfR++
	}
	if bit == pagetable.Modified {
		k.pages[id].flags |= dirty
	} else if k.setup.ClearReferenced == config.ClearLazily {
		return true
	}
	k.invalidate(id)
	k.chargeInvalidation()
	return true
}

func (k *Kernel) setTrap(id pagetable.PageID, trap policies.Trap) {
	k.pages[id].trap = trap
	caught := [...]pagetable.Entry{policies.TrapWrites: pagetable.Writable, policies.TrapAll: permissions}[trap]
	k.revoke(id, caught)
	if trap != policies.NoTrap {
		k.chargeInvalidation()
	}
}

func (k *Kernel) chargeInvalidation() {
	if k.setup.UsesTLB {
		k.counts.Invalidations++
		k.bill.software(k.setup.Invalidation, timeline.Policy)
	}
}

// unmap takes a resident page out of the TLBs, the caches and the count of frames in use.
func (k *Kernel) unmap(id pagetable.PageID, activity timeline.Activity) {
	k.revoke(id, permissions)
	k.tiers[k.pages[id].tier].used--
	if k.setup.UsesTLB {
		k.counts.Shootdowns++
		k.bill.software(k.setup.Shootdown, activity)
	}
	if k.setup.UsesCaches {
		k.bill.add(item{work: flushLines, page: id, at: k.frameOf(&k.pages[id]), activity: activity})
	}
}

func (k *Kernel) evict(id pagetable.PageID) {
	p := &k.pages[id]
	k.counts.Evictions++
	if k.isDirty(id) {
		p.flags |= dirty
	}
	if k.displacing && !p.is(prefetched) {
		p.flags |= displaced
	}
	if p.where == resident {
		k.unmap(id, timeline.Faults)
	}
	*k.table.Entry(id), p.trap = 0, policies.NoTrap
	switch {
	case p.where == lifted:
		k.swapOut(id, writeBufferOut)
	case k.buffering.reclaimer != nil:
		k.pool(p)
		// Even a bill with nothing to pay wakes the cleaner.
		k.bill.add(item{work: runSoftware})
	default:
		k.tiers[p.tier].release(p.frame)
		k.swapOut(id, writeFrameOut)
	}
}

// swapOut makes an unmapped page absent, and writes it to swap if it is dirty.
func (k *Kernel) swapOut(id pagetable.PageID, write work) {
	p := &k.pages[id]
	if p.is(dirty) {
		k.counts.SwapWrites++
		k.bill.add(item{work: write, page: id, at: k.frameOf(p), activity: timeline.Faults})
		p.flags &^= released
	}
	if p.is(touched) && !p.is(released) {
		p.flags |= swapped
	}
	p.where, p.flags = absent, p.flags&^(dirty|prefetched)
}

func (k *Kernel) lift(id pagetable.PageID) {
	p := &k.pages[id]
	k.bill.software(k.setup.Migration, timeline.Migration)
	if p.where == resident {
		k.unmap(id, timeline.Migration)
	}
	k.bill.add(item{work: copyOut, page: id, at: k.frameOf(p), activity: timeline.Migration})
	k.tiers[p.tier].release(p.frame)
	p.where = lifted
}

func (k *Kernel) put(id pagetable.PageID, tier policies.TierID) {
	k.counts.Migrations++
	k.counts.Tiers[tier].MovesIn++
	k.bill.add(item{work: copyIn, page: id, at: k.occupy(id, tier), activity: timeline.Migration})
}
