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

// unmap takes a resident page out of the TLBs and the caches.
func (k *Kernel) unmap(id pagetable.PageID, activity timeline.Activity) {
	k.revoke(id, permissions)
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
	work := writeBufferOut
	if p.where == resident {
		work = writeFrameOut
		k.unmap(id, timeline.Faults)
		k.tiers[p.tier].release(p.frame)
	}
	if k.isDirty(id) {
		k.counts.SwapWrites++
		k.bill.add(item{work: work, page: id, at: k.frameOf(p), activity: timeline.Faults})
	}
	k.counts.Evictions++
	p.where, p.trap, p.flags = absent, policies.NoTrap, p.flags&^dirty|swapped
	*k.table.Entry(id) = 0
}

func (k *Kernel) lift(id pagetable.PageID) {
	p := &k.pages[id]
	k.bill.software(k.setup.Migration, timeline.Migration)
	k.unmap(id, timeline.Migration)
	k.bill.add(item{work: copyOut, page: id, at: k.frameOf(p), activity: timeline.Migration})
	k.tiers[p.tier].release(p.frame)
	p.where = lifted
}

func (k *Kernel) put(id pagetable.PageID, tier policies.TierID) {
	k.counts.Migrations++
	k.counts.Tiers[tier].MovesIn++
	k.bill.add(item{work: copyIn, page: id, at: k.occupy(id, tier), activity: timeline.Migration})
}
