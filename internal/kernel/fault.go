package kernel

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// Watches reports whether the kernel must Observe every touch of a page.
func (k *Kernel) Watches() bool { return k.observer != nil || k.future.survey != nil }

// Observe comes before a touch of a page is translated.
func (k *Kernel) Observe(id pagetable.PageID, write bool) {
	p := k.page(id)
	k.future.touch(id)
	if k.observer != nil && p.where == resident {
		k.pinned = id
		k.observer.Hit(policies.Access{Page: policies.PageID(id), Write: write})
		k.pinned = noPage
		k.returned()
		k.pay()
	}
}

// Permission returns what a page's entry must have for an access to go ahead.
func Permission(write bool) pagetable.Entry {
	if write {
		return pagetable.Writable
	}
	return pagetable.Readable
}

// Unblock handles an access that lacks its permission, and reports whether the
// page is resident and the access may now go ahead. If not, it is a page fault.
func (k *Kernel) Unblock(id pagetable.PageID, write bool) bool {
	p := k.page(id)
	if p.where != resident {
		return false
	}
	if p.trap == policies.TrapAll || (p.trap == policies.TrapWrites && write) {
		k.fireTrap(id, write)
	}
	k.awaitData(id)
	return true
}

func (k *Kernel) fireTrap(id pagetable.PageID, write bool) {
	k.counts.Traps++
	k.pages[id].trap = policies.NoTrap
	k.bill.software(k.setup.MinorFault, timeline.Policy)
	k.pinned = id
	k.trapper.Trapped(policies.Access{Page: policies.PageID(id), Write: write})
	k.pinned = noPage
	k.returned()
	k.pay()
}

// awaitData waits until a resident page is in its frame, and then maps it.
func (k *Kernel) awaitData(id pagetable.PageID) {
	k.jobs.wait(k.pages[id].lastJob)
	k.grant(id)
}

// Fault loads an absent page and marks it as the access would. It returns false
// if the policy evicted the page again before the access could reach it.
func (k *Kernel) Fault(id pagetable.PageID, accessMarks pagetable.Entry) bool {
	write := accessMarks.Has(pagetable.Modified)
	fault := policies.Fault{Access: policies.Access{Page: policies.PageID(id), Write: write}, Prefer: policies.NoTier}
	k.countFault(id)
	k.load(id, k.place(fault))
	*k.table.Entry(id) |= accessMarks
	k.policy.Placed(fault)
	k.returned()
	k.pay()

	k.jobs.wait(k.pages[id].lastJob)
	if k.TickIsDue() {
		k.tickBefore(id)
	}
	if k.pages[id].where != resident {
		return false
	}
	k.awaitData(id)
	return true
}

func (k *Kernel) needsDisk(p *page) bool {
	return p.is(swapped) || k.setup.FirstTouch == config.ReadFromDisk
}

func (k *Kernel) countFault(id pagetable.PageID) {
	p := k.page(id)
	if !p.is(touched) {
		p.flags |= touched
		k.touched++
		k.counts.ColdFaults++
	}
	if k.needsDisk(p) {
		k.counts.MajorFaults++
		k.bill.software(k.setup.MajorFault, timeline.Faults)
	} else {
		k.counts.MinorFaults++
		k.bill.software(k.setup.MinorFault, timeline.Faults)
	}
}

func (k *Kernel) place(fault policies.Fault) policies.TierID {
	tier := k.policy.Place(fault)
	k.returned()
	k.requireFreeFrame(pagetable.PageID(fault.Page), "place", tier)
	return tier
}

// load fills a frame with an absent page.
func (k *Kernel) load(id pagetable.PageID, tier policies.TierID) {
	work := zeroFill
	if k.needsDisk(&k.pages[id]) {
		work = readIn
		k.counts.SwapReads++
	}
	k.counts.Tiers[tier].Fills++
	k.bill.add(item{work: work, page: id, at: k.occupy(id, tier), activity: timeline.Faults})
}
