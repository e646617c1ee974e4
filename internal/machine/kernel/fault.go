package kernel

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// Whenever a core waits, other cores and processes may enter the kernel and take
// its page away. So each step here looks at the page afresh, and nothing waits
// between that look and the end of the policy's call.

// Watches reports whether the kernel must Observe every touch of a page. With
// superpages it must, since a TLB hit may be a page's first touch.
func (k *Kernel) Watches() bool {
	return k.observer != nil || k.future.survey != nil || k.blocks.orders != nil
}

// Observe comes before a touch of a page is translated.
func (k *Kernel) Observe(id pagetable.PageID, write bool) {
	p := k.page(id)
	k.future.touch(id)
	if p.where == resident && p.is(prefetched|fetched) {
		k.firstUse(id)
	}
	if k.observer == nil {
		return
	}
	if k.catchUp(); k.pages[id].where == resident {
		k.inUse = id
		k.observer.Hit(policies.Access{Page: policies.PageID(id), Write: write})
		k.inUse = noPage
		k.returned()
		k.pay()
	}
}

// Touched reports whether a page was ever referenced.
func (k *Kernel) Touched(id pagetable.PageID) bool { return k.page(id).is(touched) }

// Resident reports whether a page is in memory, though perhaps out of reach for now.
func (k *Kernel) Resident(id pagetable.PageID) bool { return k.page(id).where == resident }

// Permission returns what a page's entry must have for an access to go ahead.
func Permission(write bool) pagetable.Entry {
	if write {
		return pagetable.Writable
	}
	return pagetable.Readable
}

// Unblock handles an access that lacks its permission, and reports whether the
// page is resident and the access may now go ahead. If not, Fault must follow at once.
func (k *Kernel) Unblock(id pagetable.PageID, write bool) bool {
	if k.page(id).is(prefetched | fetched) {
		k.firstUse(id)
	}
	if k.catches(id, write) {
		if k.interrupt(); k.catches(id, write) {
			k.fireTrap(id, write)
		}
	}
	for !k.awaitData(id) {
		if k.interrupt(); k.pages[id].where != resident {
			return false
		}
	}
	return true
}

// interrupt brings the core to a halt, and everything else up to its time.
func (k *Kernel) interrupt() {
	k.cpu.processor.FinishLoads()
	if len(k.cpus) > 1 {
		k.thread.Sync()
	}
	k.catchUp()
}

func (k *Kernel) catches(id pagetable.PageID, write bool) bool {
	if k.trapper == nil || k.pages[id].where != resident {
		return false
	}
	trap := k.pages[k.table.Mapped(id)].trap
	return trap == policies.TrapAll || (trap == policies.TrapWrites && write)
}

func (k *Kernel) fireTrap(id pagetable.PageID, write bool) {
	k.counts.Traps++
	k.pages[k.table.Mapped(id)].trap = policies.NoTrap
	k.bill.software(k.setup.MinorFault, timeline.Policy)
	k.inUse = id
	k.trapper.Trapped(policies.Access{Page: policies.PageID(id), Write: write})
	k.inUse = noPage
	k.returned()
	k.pay()
}

// awaitData waits until a page is in its frame and maps it, unless it is not resident.
func (k *Kernel) awaitData(id pagetable.PageID) bool {
	for k.pages[id].where == resident {
		if job := k.pages[id].lastJob; !k.jobs.endedBy(job, k.thread.Now()) {
			k.await(job)
		} else {
			k.grant(k.table.Mapped(id))
			return true
		}
	}
	return false
}

// Fault loads an absent page and marks it as the access would. It returns the
// page's frame, and false if the page was evicted again before it had arrived. The
// access is then the frame's one use, and must leave nothing in the caches.
func (k *Kernel) Fault(id pagetable.PageID, accessMarks pagetable.Entry) (frame units.PhysicalAddress, stayed bool) {
	preferred := policies.NoTier
	if p := &k.pages[id]; p.where != absent {
		preferred = p.tier
	}
	access := policies.Access{Page: policies.PageID(id), Write: accessMarks.Has(pagetable.Modified)}
	fault := policies.Fault{Access: access, Prefer: k.preference(id, preferred)}
	k.noteFault(id)
	unpaid := len(k.bill.items)
	return k.load(fault, accessMarks, k.askTier(fault), unpaid)
}

// load gives a fault's page a frame in the tier that the policy chose. The bill had some unpaid items before the fault.
func (k *Kernel) load(fault policies.Fault, accessMarks pagetable.Entry, tier policies.TierID, unpaid int) (units.PhysicalAddress, bool) {
	id := pagetable.PageID(fault.Page)
	k.checkPlace(id, tier)
	p := &k.pages[id]
	// The software runs first, but how long is known only after Place, which may take the page's pooled frame.
	k.bill.insert(unpaid, faultSoftware(k.countFault(p.where == absent && k.needsDisk(p))))
	if p.where == absent {
		k.counts.DemandFills++
		k.fill(id, k.occupy(id, tier))
	} else {
		k.takeBack(id, tier)
	}
	*k.table.Entry(id) |= accessMarks
	k.policy.Placed(fault)
	return k.finishFault(id, accessMarks)
}

// countFault returns the software time of a fault.
func (k *Kernel) countFault(major bool) units.Time {
	if !major {
		k.counts.MinorFaults++
		return k.setup.MinorFault
	}
	k.counts.MajorFaults++
	k.cpu.running.counts.MajorFaults++
	return k.setup.MajorFault
}

func faultSoftware(span units.Time) item {
	return item{work: runSoftware, span: span, activity: timeline.Faults}
}

// finishFault pays for a fault, once the policy has heard all of it, and waits for the page.
func (k *Kernel) finishFault(id pagetable.PageID, accessMarks pagetable.Entry) (frame units.PhysicalAddress, stayed bool) {
	k.returned()
	k.startBill()
	k.awaitFill(id, accessMarks)
	if stayed = k.awaitData(id); !stayed {
		k.counts.EvictedInFlight++
	}
	return k.addressOf(k.frameOf(&k.pages[id])), stayed
}

// awaitFill waits for a fault's page. The ticks meanwhile came before the faulting
// reference, so they must not take its marks away.
func (k *Kernel) awaitFill(id pagetable.PageID, accessMarks pagetable.Entry) {
	ticks := k.timer.calls
	k.await(k.pages[id].lastJob)
	if k.tickIsDue() {
		if k.catchUp(); k.tickIsDue() {
			k.hideMarks(id, accessMarks)
			k.tickByTime()
		}
	}
	if k.timer.calls != ticks && k.pages[id].where == resident {
		mapped := k.table.Mapped(id)
		if mapped != id || k.table.Entry(id).Order() > 0 {
			// The write came before the promotion, and dirtied only its own page.
			accessMarks &^= pagetable.Modified
		}
		*k.table.Entry(mapped) |= accessMarks
	}
}

func (k *Kernel) hideMarks(id pagetable.PageID, accessMarks pagetable.Entry) {
	if entry := k.table.Entry(id); k.pages[id].where == resident && entry.Order() == 0 {
		if entry.Has(pagetable.Modified) {
			k.keepDirty(id)
		}
		*entry &^= accessMarks
	}
}

func (k *Kernel) needsDisk(p *page) bool {
	return p.is(swapped) || k.setup.FirstTouch == config.ReadFromDisk
}

// touch reports whether this is a page's first reference.
func (k *Kernel) touch(id pagetable.PageID) bool {
	p := &k.pages[id]
	if p.is(touched) {
		return false
	}
	p.flags |= touched
	k.ownerOf(id).footprint++
	return true
}

func (k *Kernel) noteFault(id pagetable.PageID) {
	if k.touch(id) {
		k.counts.ColdFaults++
	}
	if p := &k.pages[id]; p.is(displaced) {
		p.flags &^= displaced
		k.counts.Prefetch.PollutionFaults++
	}
	k.trigger(id)
	k.cpu.running.faulted = true
	k.cpu.running.counts.Faults++
	k.cpu.running.hasChores = k.cpu.running.hasChores || k.buffering.reclaimer != nil
}

// takeBack makes a pooled or buffered page resident, by a move if it is in another tier.
func (k *Kernel) takeBack(id pagetable.PageID, tier policies.TierID) {
	p := &k.pages[id]
	if p.where == pooled {
		k.counts.Buffering.Reclaims++
	}
	k.unpark(p)
	if p.tier != tier {
		k.bill.software(k.setup.Migration, timeline.Migration)
		k.copyOut(id)
		k.put(id, tier)
		return
	}
	// A buffered page brings its frame along, and the buffer gets a free one for it.
	k.shrinkPool(tier, k.tiers[tier].free()-1)
	k.settle(id)
}

// askTier has the policy make room for a page.
func (k *Kernel) askTier(fault policies.Fault) policies.TierID {
	k.placing = pagetable.PageID(fault.Page)
	tier := k.policy.Place(fault)
	k.placing = noPage
	return tier
}

// checkPlace follows askTier.
func (k *Kernel) checkPlace(id pagetable.PageID, tier policies.TierID) {
	k.returned()
	if b := k.blockOf(id); b == nil {
		k.requireFreeFrame(id, "place", tier)
	} else if b.tier != tier {
		k.refusePage(id, "place", "its block is in tier "+k.setup.Tiers[b.tier].Name)
	}
}

// fill loads a page into its new frame.
func (k *Kernel) fill(id pagetable.PageID, at location) {
	fromDisk := k.needsDisk(&k.pages[id])
	k.countFill(at.tier, fromDisk)
	k.bill.add(fillItem(id, at, fromDisk))
}

func (k *Kernel) countFill(tier policies.TierID, fromDisk bool) {
	if k.counts.Tiers[tier].Fills++; fromDisk {
		k.counts.SwapReads++
	}
}

func fillItem(id pagetable.PageID, at location, fromDisk bool) item {
	if fromDisk {
		return item{work: readIn, page: id, at: at, activity: timeline.Faults}
	}
	return item{work: zeroFill, page: id, at: at, activity: timeline.Faults}
}
