package kernel

import (
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// With page buffering, an evicted page stays in its frame, on the tier's clean or
// modified list, until the frame is needed. The policy counts such frames as free.

// cleanerPoll is how soon the cleaner looks again at a transfer that has yet to reach the swap device.
const cleanerPoll = units.Microsecond

type buffering struct {
	// reclaimer is nil without page buffering.
	reclaimer policies.Reclaimer
	low, high int
	// cleanAt is when the swap device may next be idle, if there is something to clean.
	cleanAt units.Time
}

func (k *Kernel) connectBuffering() error {
	b, settings := &k.buffering, k.setup.Buffering
	b.cleanAt = timeline.Never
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
	k.poolOf(p).push(k.tiers[p.tier].frames, p.frame)
	if p.is(dirty) && k.buffering.cleanAt == timeline.Never {
		k.buffering.cleanAt = k.thread.Now()
		k.updateDue()
	}
}

// emptyFrame makes sure that one of a tier's free frames is empty. If it has to
// take a modified page's, whoever fills the frame waits for the write to swap.
func (k *Kernel) emptyFrame(tier policies.TierID) {
	t := &k.tiers[tier]
	if t.clean.length+t.modified.length < t.free() {
		return
	}
	list := &t.clean
	if list.length == 0 {
		list = &t.modified
		k.counts.Buffering.ForcedWrites++
	}
	k.drop(t.frames[list.first].page)
}

// unpark takes a pooled or buffered page off its list. It keeps its frame.
func (k *Kernel) unpark(p *page) {
	list := &k.prefetcher.buffer
	if p.where == pooled {
		list = k.poolOf(p)
	}
	list.remove(k.tiers[p.tier].frames, p.frame)
}

// drop removes a pooled or buffered page from memory.
func (k *Kernel) drop(id pagetable.PageID) {
	p := &k.pages[id]
	k.unpark(p)
	// The page may still be on its way to swap, which only its frame remembers.
	k.bill.add(item{work: followFrame, page: id, at: k.frameOf(p)})
	k.tiers[p.tier].release(p.frame)
	k.swapOut(id, writeFrameOut)
}

// clean writes modified pages to swap, one at a time, while nothing else uses it.
func (k *Kernel) clean() {
	b := &k.buffering
	for {
		t := k.mostModified()
		if t == nil {
			b.cleanAt = timeline.Never
			return
		}
		if k.jobs.boundForDisk > 0 {
			k.thread.Sync()
		}
		b.cleanAt = k.setup.Disk.IdleFrom()
		if k.jobs.boundForDisk > 0 {
			b.cleanAt = max(b.cleanAt, k.thread.Now()+cleanerPoll)
		}
		if b.cleanAt > k.thread.Now() {
			return
		}
		id := t.frames[t.modified.first].page
		p := &k.pages[id]
		k.unpark(p)
		p.flags = p.flags&^(dirty|released) | swapped
		k.pool(p)
		k.counts.SwapWrites++
		k.counts.Buffering.Cleaned++
		k.startJobs(&item{work: cleanFrame, page: id, at: k.frameOf(p), activity: timeline.Faults})
	}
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

// IdleUntil waits for a time stamp. Cleaning goes on meanwhile.
func (k *Kernel) IdleUntil(at units.Time) {
	for at = min(at, units.EndOfTime); k.buffering.cleanAt < at; k.updateDue() {
		k.thread.StallUntil(k.buffering.cleanAt, timeline.Idle)
		k.clean()
	}
	k.thread.StallUntil(at, timeline.Idle)
}
