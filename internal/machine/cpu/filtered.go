package cpu

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// A filtered trace with dependences says what each reference was to the program, so
// the core can replay it much as it would the whole trace. Filter says how it is made.

// kindInProgram returns what a reference asks of its page.
func kindInProgram(ref *trace.Ref) trace.Kind {
	switch {
	case ref.ForStore:
		return trace.Store
	case ref.Kind == trace.Touch:
		return trace.Load
	}
	return ref.Kind
}

// issueWithStalls spreads the stalls evenly over the instructions, so that only those
// before the window fills pass while the misses ahead of them are in flight.
func (c *Core) issueWithStalls(ref *trace.Ref) {
	w, stall, left := &c.window, c.clock.Time(ref.Stall), ref.Instructions
	for w.oldest != w.next && w.lastToIssue()-w.issued < left {
		room := w.lastToIssue() - w.issued
		share := stall / units.Time(left) * units.Time(room)
		c.thread.Spend(share, timeline.Memory)
		w.advance(room)
		w.retire()
		stall, left = stall-share, left-room
	}
	c.thread.Spend(stall, timeline.Memory)
	w.advance(left)
}

// touch shows the OS a page that the program used within the caches.
func (c *Core) touch(ref *trace.Ref) {
	c.advanceTo(ref)
	if c.flow.address = (arrival{}); c.kernel == nil {
		return
	}
	if c.kernel.Due() {
		c.kernel.Attend()
	}
	shift := c.pageSize.Shift()
	for page := ref.Address >> shift; page <= (ref.Address+units.Address(ref.Size-1))>>shift; page++ {
		c.counts.Touches++
		c.translate(pagetable.Space(ref.Volume), page<<shift, kindInProgram(ref))
	}
}

// locateWriteBack is translate for a line that a cache wrote back. That knew its
// frame, so it met no TLB or trap, and set no bit. Only an absent page must fault.
func (c *Core) locateWriteBack(space pagetable.Space, address units.Address) (units.PhysicalAddress, bool) {
	page := c.table.Page(space, address)
	if !c.kernel.Faults.Resident(page) {
		return c.translate(space, address, trace.Store)
	}
	if c.watched {
		c.kernel.Faults.Observe(page, true)
	}
	if !c.kernel.Faults.Resident(page) {
		return c.consultTable(page, &c.demands[trace.Store])
	}
	c.kernel.Faults.WrittenBack(page)
	return c.hit(c.table.Entry(page).Frame(), &c.demands[trace.Store]), true
}

// replayMiss reads a line, or writes one back, as late as the caches would have.
func (c *Core) replayMiss(line units.PhysicalAddress, ref *trace.Ref) {
	first := &c.caches.data
	switch ref.Kind {
	case trace.Fetch:
		first = &c.caches.instructions
	case trace.Store:
		c.write(memory.Request{Address: line, Cause: memory.Writeback, Change: ref.Change}, first.latency+c.caches.last.latency, timeline.Memory)
		return
	}
	latency := c.caches.crowd(first)
	miss := arrival{miss: c.read(line, latency, timeline.Memory)}
	switch c.writeBack(latency, timeline.Memory); {
	case ref.Kind == trace.Fetch:
		c.misses.wait(miss, timeline.Memory)
	case !ref.ForStore:
		c.loaded(miss)
	}
}
