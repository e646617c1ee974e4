// Package cpu turns references into requests to memory: through a core with its
// TLBs and caches, or, for a system without a core, through an injector.
package cpu

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/kernel"
	"github.com/hmsim/hmsim/internal/layout"
	"github.com/hmsim/hmsim/internal/replay"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// Setup is what a core is made from. TLBs that references bypass are not enabled in it.
type Setup struct {
	Core   config.Core
	Caches config.Caches
	TLB    config.TLB
	// BypassCaches leaves the caches to the page table.
	BypassCaches bool
	// BlockTrace makes each reference a transfer that the core waits for.
	BlockTrace bool
	// Timed makes time stamps earliest issue times.
	Timed bool

	Thread *timeline.Thread
	Memory kernel.Memory
	// Kernel is nil if addresses are physical. They then index Sizes.
	Kernel *kernel.Kernel
	Sizes  layout.Sizes
}

// A Core replays references. It runs ahead of the engine until it must wait for
// a request whose end is not yet known.
type Core struct {
	thread *timeline.Thread
	memory kernel.Memory
	sizes  layout.Sizes

	window         window
	misses, writes slots
	// caches and tlbs are nil if nothing uses them.
	caches *hierarchy
	tlbs   *tlbs

	kernel   *kernel.Kernel
	table    *pagetable.Table
	pageSize units.Bytes
	demands  [trace.Modify + 1]demand

	blockTrace, timed, cachesReferences, buffersWrites, watched bool

	counts Counts
}

// NewCore returns a core with empty caches.
func NewCore(setup Setup) *Core {
	c := &Core{
		thread: setup.Thread, memory: setup.Memory, sizes: setup.Sizes, kernel: setup.Kernel,
		misses:     newSlots(setup.Core.OutstandingMisses, setup.Thread),
		writes:     newSlots(max(setup.Core.WriteBuffer, 1), setup.Thread),
		blockTrace: setup.BlockTrace, timed: setup.Timed, buffersWrites: setup.Core.WriteBuffer > 0,
	}
	c.window = newWindow(setup.Core, c.thread, &c.misses)
	clock := units.NewClock(setup.Core.Frequency)
	c.cachesReferences = setup.Caches.Enabled && !setup.BypassCaches
	if c.cachesReferences || (setup.Caches.Enabled && setup.TLB.Enabled) {
		c.caches = newHierarchy(setup.Caches, clock)
	}
	if setup.TLB.Enabled {
		c.tlbs = newTLBs(setup.TLB, clock)
	}
	if k := setup.Kernel; k != nil {
		c.table, c.pageSize, c.demands, c.watched = k.Table(), k.PageSize(), newDemands(k), k.Watches()
		k.Attach(c)
	}
	return c
}

// Replay runs the current phase of a stream, on the core's thread, until its last load is done.
func (c *Core) Replay(stream *replay.Stream) error {
	if c.kernel == nil {
		return c.replay(stream)
	}
	c.kernel.Start()
	err := c.replay(stream)
	c.kernel.Stop()
	return err
}

func (c *Core) replay(stream *replay.Stream) error {
	for {
		batch, err := stream.Next()
		if err != nil {
			return err
		}
		if len(batch) == 0 {
			c.FinishLoads()
			return nil
		}
		for i := range batch {
			ref := &batch[i]
			if ref.Kind.IsAdvice() {
				if c.kernel != nil {
					c.kernel.Advise(ref)
				}
				continue
			}
			if err := c.counts.add(ref); err != nil {
				return err
			}
			c.execute(ref)
		}
		if c.thread.Now() >= units.EndOfTime {
			return nil
		}
		// Background jobs make progress only while the core sleeps.
		c.thread.Sync()
	}
}

func (c *Core) execute(ref *trace.Ref) {
	if c.timed && ref.Time > c.thread.Now() {
		c.thread.StallUntil(ref.Time, timeline.Idle)
	}
	if ref.Instructions > 0 {
		c.window.issue(ref.Instructions)
	}
	if c.kernel == nil {
		c.executePhysical(ref)
		return
	}
	if c.kernel.Due() {
		c.kernel.Tick()
	}
	for address, left := ref.Address, units.Bytes(ref.Size); left > 0; {
		offset := units.Bytes(address) & (c.pageSize - 1)
		size := min(left, c.pageSize-offset)
		c.counts.Touches++
		if frame, ok := c.translate(pagetable.Space(ref.Volume), address-units.Address(offset), ref.Kind); ok {
			c.access(frame+units.PhysicalAddress(offset), size, ref.Kind)
		}
		address, left = address+units.Address(size), left-size
	}
	c.kernel.Served(ref)
}

func (c *Core) executePhysical(ref *trace.Ref) {
	c.counts.addWrap(ref, c.sizes)
	for address, left := ref.Address, units.Bytes(ref.Size); left > 0; {
		physical, room := c.sizes.Locate(address)
		size := min(left, room)
		c.access(physical, size, ref.Kind)
		address, left = address+units.Address(size), left-size
	}
}

// FinishLoads waits for the loads in flight.
func (c *Core) FinishLoads() { c.window.finishLoads() }

// Flush removes a range from the caches and appends its dirty lines to a list.
func (c *Core) Flush(from units.PhysicalAddress, size units.Bytes, dirty []units.PhysicalAddress) []units.PhysicalAddress {
	return c.caches.flush(from, size, dirty)
}
