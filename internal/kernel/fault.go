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
		k.catchUp()
		k.inUse = id
		k.observer.Hit(policies.Access{Page: policies.PageID(id), Write: write})
		k.inUse = noPage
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
	if p.is(prefetched) {
		k.firstUse(id)
		k.touch(p)
		k.trigger(id)
	}
	if p.trap == policies.TrapAll || (p.trap == policies.TrapWrites && write) {
		k.fireTrap(id, write)
	}
	k.awaitData(id)
	return true
}

func (k *Kernel) fireTrap(id pagetable.PageID, write bool) {
	k.catchUp()
	k.counts.Traps++
	k.pages[id].trap = policies.NoTrap
	k.bill.software(k.setup.MinorFault, timeline.Policy)
	k.inUse = id
	k.trapper.Trapped(policies.Access{Page: policies.PageID(id), Write: write})
	k.inUse = noPage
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
	k.processor.FinishLoads()
	k.catchUp()
	p, preferred := k.page(id), policies.NoTier
	if p.where != absent {
		preferred = p.tier
	}
	fault := policies.Fault{Access: policies.Access{Page: policies.PageID(id), Write: write}, Prefer: k.preference(id, preferred)}
	k.noteFault(id)
	// The software runs first, but how long is known only after Place, which may take the page's pooled frame.
	software := len(k.bill.items)
	k.bill.add(item{work: runSoftware, span: k.setup.MinorFault, activity: timeline.Faults})
	tier := k.place(fault)
	if p.where == absent && k.needsDisk(p) {
		k.counts.MajorFaults++
		k.bill.items[software].span = k.setup.MajorFault
	} else {
		k.counts.MinorFaults++
	}
	if p.where == absent {
		k.counts.DemandFills++
		k.fill(id, k.occupy(id, tier))
	} else {
		k.takeBack(id, tier)
	}
	*k.table.Entry(id) |= accessMarks
	k.policy.Placed(fault)
	k.returned()
	k.startBill()
	k.jobs.wait(k.pages[id].lastJob)
	if k.Due() {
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

// touch reports whether this is a page's first reference.
func (k *Kernel) touch(p *page) bool {
	if p.is(touched) {
		return false
	}
	p.flags |= touched
	k.touched++
	return true
}

func (k *Kernel) noteFault(id pagetable.PageID) {
	p := &k.pages[id]
	if k.touch(p) {
		k.counts.ColdFaults++
	}
	if p.is(displaced) {
		p.flags &^= displaced
		k.counts.Prefetch.PollutionFaults++
	}
	if p.is(prefetched) {
		k.firstUse(id)
	}
	k.trigger(id)
	k.faulted = true
	k.hasChores = k.hasChores || k.buffering.reclaimer != nil
}

// takeBack makes a pooled or buffered page resident, by a move if it is in another tier.
func (k *Kernel) takeBack(id pagetable.PageID, tier policies.TierID) {
	p := &k.pages[id]
	if p.where == pooled {
		k.counts.Buffering.Reclaims++
	}
	k.unpark(p)
	if p.tier != tier {
		k.lift(id)
		k.put(id, tier)
		return
	}
	// A buffered page brings its frame along, and the buffer gets a free one for it.
	k.emptyFrame(tier)
	k.settle(id)
}

func (k *Kernel) place(fault policies.Fault) policies.TierID {
	tier := k.policy.Place(fault)
	k.returned()
	k.requireFreeFrame(pagetable.PageID(fault.Page), "place", tier)
	return tier
}

// fill loads a page into its new frame.
func (k *Kernel) fill(id pagetable.PageID, at location) {
	work := zeroFill
	if k.needsDisk(&k.pages[id]) {
		work = readIn
		k.counts.SwapReads++
	}
	k.counts.Tiers[at.tier].Fills++
	k.bill.add(item{work: work, page: id, at: at, activity: timeline.Faults})
}
