package kernel

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// The functions here carry out a policy's orders: each changes the mappings and
// adds its cost to the bill.

// clear clears one of a page's bits and returns what it was.
func (k *Kernel) clear(id pagetable.PageID, bit pagetable.Entry) bool {
	id = k.table.Mapped(id)
	entry := k.table.Entry(id)
	if !entry.Has(bit) {
		return false
	}
	*entry &^= bit
	if bit == pagetable.Modified {
		k.keepDirty(id)
	} else if k.counts.ClearsOfR++; k.setup.ClearReferenced == config.ClearLazily {
		return true
	}
	k.invalidate(id)
	k.chargeInvalidation()
	return true
}

func (k *Kernel) setTrap(id pagetable.PageID, trap policies.Trap) {
	id = k.table.Mapped(id)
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

func (k *Kernel) chargeShootdown(activity timeline.Activity) {
	if k.setup.UsesTLB {
		k.counts.Shootdowns++
		k.bill.software(k.setup.Shootdown, activity)
	}
}

// unmap takes a resident page out of the TLBs, the caches and the count of frames in use.
func (k *Kernel) unmap(id pagetable.PageID, activity timeline.Activity) {
	k.revoke(id, permissions)
	k.tiers[k.pages[id].tier].used--
	if k.setup.UsesCaches {
		k.bill.add(item{work: flushLines, page: id, at: k.frameOf(&k.pages[id]), activity: activity})
	}
}

func (k *Kernel) evict(id pagetable.PageID) {
	p := &k.pages[id]
	if p.where == resident {
		k.chargeShootdown(timeline.Faults)
	}
	switch k.withdraw(id); {
	case p.where == lifted:
		k.swapOut(id, writeBufferOut)
	case k.buffering.reclaimer != nil:
		k.pool(p)
		// Even a bill with nothing to pay wakes the cleaner.
		k.bill.add(item{work: runSoftware})
	default:
		k.releaseFrame(id)
		k.swapOut(id, writeFrameOut)
	}
}

// withdraw begins an eviction: it ends a page's mapping.
func (k *Kernel) withdraw(id pagetable.PageID) {
	k.counts.Evictions++
	isDirty, p := k.isDirty(id), &k.pages[id]
	if isDirty {
		p.flags |= dirty
	}
	if k.displacing && !p.is(prefetched|fetched) {
		p.flags |= displaced
	}
	if p.where == resident {
		k.unmap(id, timeline.Faults)
	}
	*k.table.Entry(id), p.trap = 0, policies.NoTrap
}

// swapOut makes an unmapped page absent, and writes it to swap if it is dirty.
func (k *Kernel) swapOut(id pagetable.PageID, write work) {
	if k.leave(id) {
		k.bill.add(item{work: write, page: id, at: k.frameOf(&k.pages[id]), activity: timeline.Faults})
	}
}

// leave makes an unmapped page absent, and reports whether it must be written to swap.
func (k *Kernel) leave(id pagetable.PageID) bool {
	p := &k.pages[id]
	isDirty := p.is(dirty)
	if isDirty {
		k.counts.SwapWrites++
		p.flags &^= released
	}
	if isDirty || (p.is(touched) && !p.is(released)) {
		p.flags |= swapped
	}
	p.where, p.flags = absent, p.flags&^(dirty|unusedSinceLoad)
	return isDirty
}

func (k *Kernel) lift(id pagetable.PageID) {
	k.bill.software(k.setup.Migration, timeline.Migration)
	k.chargeShootdown(timeline.Migration)
	k.unmap(id, timeline.Migration)
	k.copyOut(id)
}

// copyOut reads an unmapped page into a copy buffer, and frees its frame.
func (k *Kernel) copyOut(id pagetable.PageID) {
	p := &k.pages[id]
	k.bill.add(item{work: copyOut, page: id, at: k.frameOf(p), activity: timeline.Migration})
	k.releaseFrame(id)
	p.where = lifted
}

func (k *Kernel) put(id pagetable.PageID, tier policies.TierID) {
	k.counts.Migrations++
	k.counts.Tiers[tier].MovesIn++
	k.bill.add(item{work: copyIn, page: id, at: k.occupy(id, tier), activity: timeline.Migration})
}
