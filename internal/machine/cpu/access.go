package cpu

import (
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// access serves the part of a reference that lies in one page.
func (c *Core) access(address units.PhysicalAddress, size units.Bytes, ref *trace.Ref, cached bool) {
	kind := ref.Kind
	line, count := layout.Lines(address, size)
	if c.blockTrace {
		c.transferBlock(line, count, kind)
		return
	}
	for range count {
		switch {
		case kind == trace.Fetch:
			c.fetch(line, cached)
		case cached:
			c.accessCached(line, kind != trace.Store, kind.Writes())
		default:
			c.accessUncached(line, ref)
		}
		line += units.PhysicalAddress(units.LineSize)
	}
}

// fetch stalls the core on a miss. A first-level hit is hidden by the pipeline.
func (c *Core) fetch(line units.PhysicalAddress, cached bool) {
	if !cached {
		c.stallFor(nil, line, timeline.Memory)
	} else if first := &c.caches.instructions; first.lookUp(line) == nil {
		c.stallFor(first, line, timeline.Memory)
	}
}

// stallFor stalls the core until a line has come into a first-level cache that
// lacks it, or from memory if there is none.
func (c *Core) stallFor(first *level, line units.PhysicalAddress, on timeline.Activity) {
	latency, fromMemory := units.Time(0), true
	if first != nil {
		latency, fromMemory = c.caches.miss(first, line, 0)
	}
	if fromMemory {
		miss := c.read(line, latency, on)
		c.writeBack(latency, on)
		c.misses.wait(miss, on)
	} else {
		end := c.thread.Now().Add(latency)
		c.writeBack(latency, on)
		c.thread.StallUntil(end, on)
	}
}

func (c *Core) accessUncached(line units.PhysicalAddress, ref *trace.Ref) {
	if ref.Kind != trace.Store {
		c.window.add(0, c.read(line, 0, timeline.Memory))
	}
	if ref.Kind.Writes() {
		c.write(memory.Request{Address: line, Change: ref.Change}, 0, timeline.Memory)
	}
}

func (c *Core) accessCached(line units.PhysicalAddress, loads, stores bool) {
	first := &c.caches.data
	held := first.lookUp(line)
	if held == nil {
		c.missData(line, loads, stores)
		return
	}
	if stores {
		*held |= modified
	}
	if !loads {
		return
	}
	if *held&filling != 0 {
		if miss, inFlight := c.misses.holding(line); inFlight {
			c.window.add(c.thread.Now().Add(first.latency), miss)
			return
		}
		*held &^= filling
	}
	c.window.addHit(first.latency)
}

func (c *Core) missData(line units.PhysicalAddress, loads, stores bool) {
	var flags way
	switch {
	case stores && loads:
		flags = modified
	case stores:
		flags = modified | filling
	}
	latency, fromMemory := c.caches.miss(&c.caches.data, line, flags)
	if fromMemory {
		if miss := c.read(line, latency, timeline.Memory); loads {
			c.window.add(0, miss)
		}
	} else if loads {
		c.window.addHit(latency)
	}
	c.writeBack(latency, timeline.Memory)
}

// read sends a miss to memory, where it arrives after the lookups' latency.
func (c *Core) read(line units.PhysicalAddress, latency units.Time, on timeline.Activity) ticket {
	miss := c.misses.take(line, on)
	c.submit(memory.Request{
		Address: line, Lines: 1, At: c.thread.Now().Add(latency), Client: &c.misses, Tag: memory.Tag(miss.slot),
	})
	return miss
}

// writeBack sends the lines that have left the last level to memory.
func (c *Core) writeBack(latency units.Time, on timeline.Activity) {
	if c.caches == nil {
		return
	}
	for _, line := range c.caches.writeBacks {
		c.write(memory.Request{Address: line, Cause: memory.Writeback}, latency, on)
	}
	c.caches.writeBacks = c.caches.writeBacks[:0]
}

// write holds a slot of the write buffer until the controller admits the line.
// With no buffer the core does nothing else until the write is complete.
func (c *Core) write(request memory.Request, latency units.Time, on timeline.Activity) {
	request.Lines, request.Write, request.Client = 1, true, &c.writes
	if c.buffersWrites {
		request.Until = memory.Admitted
	} else {
		c.window.finishLoads()
	}
	held := c.writes.take(request.Address, on)
	request.At, request.Tag = c.thread.Now().Add(latency), memory.Tag(held.slot)
	c.submit(request)
	if !c.buffersWrites {
		c.writes.wait(held, on)
	}
}

// transferBlock reads or writes the lines of a block request, and waits for them.
func (c *Core) transferBlock(line units.PhysicalAddress, count uint32, kind trace.Kind) {
	if kind != trace.Store {
		c.transfer(line, count, false)
	}
	if kind.Writes() {
		c.transfer(line, count, true)
	}
}

func (c *Core) transfer(line units.PhysicalAddress, count uint32, write bool) {
	held := c.misses.take(line, timeline.Memory)
	c.submit(memory.Request{
		Address: line, Lines: count, Write: write, At: c.thread.Now(), Client: &c.misses, Tag: memory.Tag(held.slot),
	})
	c.misses.wait(held, timeline.Memory)
}

func (c *Core) submit(request memory.Request) {
	if c.kernel != nil && request.Address >= c.kernel.TableBase() && layout.TierOf(request.Address) == layout.TierOf(c.kernel.TableBase()) {
		request.Cause = memory.Walk
	} else {
		c.noteAccess(request.Address, request.Lines, request.Write)
	}
	c.memory.Submit(request)
}

// noteAccess counts the program's own traffic to memory.
func (c *Core) noteAccess(address units.PhysicalAddress, lines uint32, write bool) {
	if c.counts.addTraffic(lines, write); c.kernel != nil {
		c.kernel.Accessed(address, lines, write)
	}
}
