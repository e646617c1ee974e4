package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/kernel/jobs"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// The cleaner is the kernel thread of page buffering. It writes modified pages of the
// free pool to swap, one at a time, whenever nothing else uses the device.
type cleaner struct {
	wanted, running bool
	// from is just after the core last paid a bill. It ran ahead of the engine,
	// so before then the pool was not yet as it is.
	from units.Time

	disk      *parts.SwapDisk
	scheduler *Scheduler
	jobs      *jobs.Runner
	pages     *pageBook
	frames    *frameBook
	bill      *bill
	counts    *Counts
}

func (c *cleaner) start() {
	if c.running = c.wanted; c.running {
		c.jobs.OnIdle(c.clean)
		c.wake()
	}
}

// stop ends a phase. Modified pages then stay as they are, like dirty pages in use.
func (c *cleaner) stop() {
	c.running = false
	c.jobs.OnIdle(nil)
}

func (c *cleaner) wake() {
	if c.running && c.mostModified() != nil {
		c.from = max(c.from, c.scheduler.thread.Now()+1)
		c.jobs.OfferBy(c.from)
	}
}

// catchUp lets the cleaner do its work up to and including the core's time, before
// the core looks at the pool.
func (c *cleaner) catchUp() {
	if c.running {
		c.await()
	}
}

func (c *cleaner) await() {
	for s := c.scheduler; c.running && c.disk.IdleFrom() <= s.thread.Now() && c.mostModified() != nil; {
		if s.thread.Sync(); c.jobs.NextOffer() > s.thread.Now() {
			return
		}
	}
}

func (c *cleaner) clean(now units.Time) {
	t := c.mostModified()
	if t == nil || c.bill.isOpen() {
		return
	}
	if now < c.from {
		c.jobs.OfferBy(c.from)
		return
	}
	f := t.At(t.modified.Oldest())
	p := c.pages.at(f.Page)
	c.frames.unpark(p)
	p.flags = p.flags&^(dirty|released) | swapped
	c.frames.park(p, pooled)
	c.counts.SwapWrites++
	c.counts.PagesRead++
	c.counts.Buffering.Cleaned++

	// The page stays usable meanwhile; only its frame's next owner must wait.
	page := jobs.Transfer{Address: t.Address(p.frame), Size: c.pages.size, Activity: timeline.Faults}
	read := c.jobs.Start(page.As(jobs.ReadMemory, memory.Swap), now, p.lastJob, f.LastJob)
	f.LastJob = c.jobs.Start(page.As(jobs.WriteDisk, memory.Swap), now, read, jobs.None)
}

// mostModified returns the tier with the longest modified list, or nil if all are empty.
func (c *cleaner) mostModified() (most *tier) {
	for i := range c.frames.tiers {
		if t := &c.frames.tiers[i]; t.modified.Len() > 0 && (most == nil || t.modified.Len() > most.modified.Len()) {
			most = t
		}
	}
	return most
}
