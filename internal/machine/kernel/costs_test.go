package kernel_test

import (
	"slices"
	"testing"

	"github.com/golang/mock/gomock"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

func TestAFaultCostsItsSoftwareAndEachTransferBeforeItsOwn(t *testing.T) {
	r := newRig(t, plain)
	r.setup.Tiers[fast].Frames = 1
	gomock.InOrder(r.loads(writing(0), fast), r.loads(reading(1), fast, r.evict(0)), r.loads(reading(0), fast, r.evict(1)))
	r.run(func() {
		expect(r, "a first touch", r.timeOf(func() { r.write(0) }), minorFault+pageTransfer)
		expect(r, "a first touch in a dirty page's frame", r.timeOf(func() { r.read(1) }),
			minorFault+shootdown+pageTransfer+diskWrite+pageTransfer)
		expect(r, "a return to a clean page's frame", r.timeOf(func() { r.read(0) }), majorFault+shootdown+diskRead+pageTransfer)
	})
	expect(r, "time on the swap device", r.thread.Spent()[timeline.Swap], diskWrite+diskRead)
	expect(r, "lines filled", r.lines(fast, true, memory.Fill), 3*64)
	expect(r, "lines read for swap", r.lines(fast, false, memory.Swap), 64)
	if want := []units.Address{addressOf(0), addressOf(1)}; !slices.Equal(r.invalidated, want) {
		t.Errorf("the TLBs lost %v, want %v", r.invalidated, want)
	}
}

func TestOnlyAReferenceToAMovingPageWaitsForTheCopy(t *testing.T) {
	r := newRig(t, ticking)
	r.setup.Tick, r.setup.UsesCaches = config.Interval{References: 3}, true
	r.cachedDirty = []units.PhysicalAddress{layout.Base(int(fast))}
	r.loads(reading(0), fast)
	r.loads(reading(1), fast)
	r.policy.Tick(uint64(1)).Do(func(uint64) { r.view.Move(0, slow) })
	r.run(func() {
		r.read(0, 1)
		expect(r, "the order", r.timeOf(func() { r.read(1) }), migration+shootdown)
		expect(r, "another page", r.timeOf(func() { r.read(1) }), 0)
		expect(r, "the page: a dirty line, a read and a write", r.timeOf(func() { r.read(0) }), units.Nanosecond+2*pageTransfer)
	})
	expect(r, "lines flushed", r.lines(fast, true, memory.Writeback), 1)
	expect(r, "lines read", r.lines(fast, false, memory.Migration), 64)
	expect(r, "lines written", r.lines(slow, true, memory.Migration), 64)
}

func TestClearingABitCostsAnInvalidationUnlessRIsClearedLazily(t *testing.T) {
	for mode, invalidations := range map[config.ClearMode]units.Time{config.ClearEagerly: 2, config.ClearLazily: 1} {
		r := newRig(t, ticking)
		r.setup.Tick, r.setup.ClearReferenced = config.Interval{References: 1}, mode
		r.loads(writing(0), fast)
		r.policy.Tick(uint64(1)).Do(func(uint64) {
			for range 2 {
				r.view.ClearReferenced(0)
				r.view.ClearModified(0)
			}
		})
		r.run(func() { r.write(0) })
		expect(r, string(mode)+" time", r.thread.Spent()[timeline.Policy], invalidations*invalidation)
		expect(r, string(mode)+" TLB entries", len(r.invalidated), int(invalidations))
	}
}

func TestTheAllocatorsPickDifferentFrames(t *testing.T) {
	for allocator, frame := range map[config.Allocator]units.PhysicalAddress{config.ReuseFrames: 0, config.LeastWornFrames: 1} {
		r := newRig(t, plain)
		r.setup.Allocator = allocator
		gomock.InOrder(r.loads(reading(0), slow), r.loads(reading(1), slow, r.evict(0)))
		r.run(func() { r.read(0, 1) })
		expect(r, string(allocator), r.requests[1].Address, layout.Base(int(slow))+frame*units.PhysicalAddress(pageSize))
	}
}

func TestASuperpageIsLoadedAndWrittenOutWhole(t *testing.T) {
	r := newRig(t, plain)
	r.setup.Policy.Superpages, r.setup.PageSizes, r.setup.Tiers[fast].Frames = true, []units.Bytes{pageSize, 4 * pageSize}, 4
	reserve := func() { expect(r, "Reserve", r.view.Blocks().Reserve(0, 2, fast), true) }
	gomock.InOrder(
		r.loads(reading(0), fast, reserve).Do(func(policies.Fault) {
			expect(r, "free frames beside a reservation", r.view.Free(fast), 0)
			r.view.Blocks().Promote(0)
		}),
		r.loads(reading(4), fast, r.evict(1)),
	)
	r.run(func() {
		// The first page's fill overlaps the shootdown; the other three follow it.
		expect(r, "the fault that promotes", r.timeOf(func() { r.read(0) }), minorFault+shootdown+3*pageTransfer)
		r.write(3)
		expect(r, "bits of a page that was never touched", r.bits(2), "RM")
		expect(r, "the fault that evicts", r.timeOf(func() { r.read(4) }), minorFault+shootdown+4*pageTransfer+4*diskWrite+pageTransfer)
	})
	expect(r, "pages written to swap", r.kernel.Counts().SwapWrites, 4)
}

func TestAProcessGivesUpItsCoreToWaitForSwap(t *testing.T) {
	r := newRig(t, plain)
	r.setup.FirstTouch = config.ReadFromDisk
	r.loads(reading(0), fast)
	var computedUntil units.Time
	r.run(func() { r.read(0) }, func() {
		r.thread.Spend(diskRead/2, timeline.Compute)
		computedUntil = r.thread.Now()
	})
	expect(r, "the second process's end", computedUntil, majorFault+switching+diskRead/2)
	expect(r, "the first process's end", r.thread.Now(), majorFault+diskRead+pageTransfer+switching)
}

func TestProcessesTakeTurnsByTheirQuantum(t *testing.T) {
	r := newRig(t, plain)
	r.setup.Quantum = config.Interval{References: 2}
	r.loads(reading(0), fast)
	r.loads(reading(1), fast)
	var turns string
	program := func(name string) func() {
		return func() {
			for range 5 {
				r.read(0)
				turns += name
			}
		}
	}
	r.run(program("a"), program("b"))
	expect(r, "turns", turns, "aabbaabbab")
}
