package kernel

import (
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// With page buffering, an evicted page stays in its frame, on the tier's clean or
// modified list, until the frame is needed. The policy counts such frames as free.

type buffering struct {
	// reclaimer is nil without page buffering.
	reclaimer policies.Reclaimer
	low, high int
	// cleanFrom is just after the core last paid a bill. It ran ahead of the engine,
	// so before then the pool was not yet as it is.
	cleanFrom units.Time
}

func (k *Kernel) connectBuffering() error {
	b, settings := &k.buffering, k.setup.Buffering
	if settings.Low == 0 {
		return nil
	}
	b.low, b.high = settings.Low, max(settings.Low, settings.High)
	if frames := k.freeFrames(); b.high >= frames {
		return input.Errorf("os.buffering: a pool of %d free frames leaves none of the %d for pages in use", b.high, frames)
	}
	if b.reclaimer, _ = k.policy.(policies.Reclaimer); b.reclaimer == nil {
		return input.Errorf("policy %s cannot evict ahead of need, which os.buffering requires: it has no Reclaim method", k.setup.Policy.Name)
	}
	return nil
}

func (k *Kernel) freeFrames() (free int) {
	for i := range k.tiers {
		free += k.tiers[i].free()
	}
	return free
}

// refillPool evicts from the low watermark up to the high one.
func (k *Kernel) refillPool() {
	b := &k.buffering
	if b.reclaimer == nil || k.freeFrames() >= b.low {
		return
	}
	for free := k.freeFrames(); free < b.high; {
		b.reclaimer.Reclaim()
		k.returned()
		before := free
		if free = k.freeFrames(); free <= before {
			k.refuse("evicted nothing when asked to reclaim")
		}
	}
}

func (k *Kernel) poolOf(p *page) *frameList {
	if p.is(dirty) {
		return &k.tiers[p.tier].modified
	}
	return &k.tiers[p.tier].clean
}

// pool leaves an unmapped page in its frame.
func (k *Kernel) pool(p *page) {
	p.where = pooled
	k.poolOf(p).push(&k.tiers[p.tier], p.frame)
}

// shrinkPool empties frames until a tier pools no more than some. If it has to
// take a modified page's, whoever fills the frame waits for the write to swap.
func (k *Kernel) shrinkPool(tier policies.TierID, most int) {
	for t := &k.tiers[tier]; t.clean.length+t.modified.length > most; {
		list := &t.clean
		if list.length == 0 {
			list = &t.modified
			k.counts.Buffering.ForcedWrites++
		}
		k.drop(t.at(t.nextOf(list)).page)
	}
}

// unpark takes a pooled or buffered page off its list. It keeps its frame.
func (k *Kernel) unpark(p *page) {
	list := &k.prefetcher.buffer
	if p.where == pooled {
		list = k.poolOf(p)
	}
	list.remove(&k.tiers[p.tier], p.frame)
}

// drop removes a pooled or buffered page from memory.
func (k *Kernel) drop(id pagetable.PageID) {
	p := &k.pages[id]
	k.unpark(p)
	// The page may still be on its way to swap, which only its frame remembers.
	k.bill.add(item{work: followFrame, page: id, at: k.frameOf(p)})
	k.releaseFrame(id)
	k.swapOut(id, writeFrameOut)
}

// The cleaner writes modified pages to swap, one at a time, whenever nothing else
// uses the device. It runs on the engine's time, not the core's.

func (k *Kernel) startCleaner() {
	if k.buffering.reclaimer != nil {
		k.jobs.swap.onIdle = k.clean
		k.wakeCleaner()
	}
}

// stopCleaner ends a phase. Modified pages then stay as they are, like dirty pages in use.
func (k *Kernel) stopCleaner() { k.jobs.swap.onIdle = nil }

func (k *Kernel) wakeCleaner() {
	if k.jobs.swap.onIdle != nil && k.mostModified() != nil {
		k.buffering.cleanFrom = max(k.buffering.cleanFrom, k.thread.Now()+1)
		k.jobs.swap.alarm.RingBy(k.buffering.cleanFrom)
	}
}

// catchUp lets the cleaner do its work up to and including the core's time, before
// the core looks at the pool.
func (k *Kernel) catchUp() {
	if k.jobs.swap.onIdle != nil {
		k.awaitCleaner()
	}
}

func (k *Kernel) awaitCleaner() {
	for q := &k.jobs.swap; q.onIdle != nil && q.disk.IdleFrom() <= k.thread.Now() && k.mostModified() != nil; {
		if k.thread.Sync(); q.alarm.Next() > k.thread.Now() {
			return
		}
	}
}

func (k *Kernel) clean(now units.Time) {
	t := k.mostModified()
	if t == nil || len(k.bill.items) > 0 {
		return
	}
	if now < k.buffering.cleanFrom {
		k.jobs.swap.alarm.RingBy(k.buffering.cleanFrom)
		return
	}
	p := &k.pages[t.at(t.modified.first).page]
	k.unpark(p)
	p.flags = p.flags&^(dirty|released) | swapped
	k.pool(p)
	k.counts.SwapWrites++
	k.counts.PagesRead++
	k.counts.Buffering.Cleaned++

	// The page stays usable meanwhile; only its frame's next owner must wait.
	j, f := &k.jobs, k.frameAt(k.frameOf(p))
	page := transfer{address: k.addressOf(k.frameOf(p)), size: k.pageSize, activity: timeline.Faults}
	read := j.start(page.as(readMemory, memory.Swap), now, p.lastJob, f.lastJob)
	f.lastJob = j.start(page.as(writeDisk, memory.Swap), now, read, noJob)
}

// mostModified returns the tier with the longest modified list, or nil if all are empty.
func (k *Kernel) mostModified() (most *tier) {
	for i := range k.tiers {
		if t := &k.tiers[i]; t.modified.length > 0 && (most == nil || t.modified.length > most.modified.length) {
			most = t
		}
	}
	return most
}
