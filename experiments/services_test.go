package experiments_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func frames(t tester, count int, settings ...string) config.Config {
	return with(t, system(t, "paging", "core.frequency=1GHz", "policy=fifo", fmt.Sprintf("tiers.dram.size=%dpages", count)), settings...)
}

func stamped(at units.Time, ref trace.Ref) trace.Ref {
	ref.Time = at
	return ref
}

func TestAPooledPageComesBackWithoutIO(t *testing.T) {
	// Page 2 takes the last free frame, so page 0 goes to the pool.
	got := simulate(t, frames(t, 3, "os.buffering.low=1", "trace.warmup=3"), pages(0, 1, 2, 0))
	expectTimes(t, got, experiments.TimeByCause{Compute: 1, Faults: 1000, Memory: dramNS})
	expect(t, "reclaims", got.Buffering.Reclaims, 1)
	expect(t, "minor faults", got.MinorFaults, 1)
	expect(t, "fills", got.Tiers[0].Fills, 0)
}

func TestThePoolRefillsFromTheLowWatermarkToTheHigh(t *testing.T) {
	for touched, resident := range map[int]uint64{4: 4, 5: 2, 6: 3, 7: 4, 8: 2} {
		got := simulate(t, frames(t, 6, "os.buffering.low=2", "os.buffering.high=4", fmt.Sprint("trace.limit=", touched)), pages(0, 1, 2, 3, 4, 5, 6, 7))
		expect(t, fmt.Sprint("resident pages after ", touched), got.Tiers[0].FramesUsed, resident)
	}
}

func TestCleaningWhileSwapIsIdleTakesTheWriteOffTheFault(t *testing.T) {
	const diskWrite, fault = 10e6, 1000 + linesPerPage*dramNS
	refs := program(store(page(0)), store(page(1)), stamped(units.Second, load(page(2))))
	plain, buffered := simulate(t, frames(t, 2), refs), simulate(t, frames(t, 2, "os.buffering.low=1"), refs)
	expect(t, "swap wait without buffering", plain.TimeByCause.Swap, diskWrite)
	expect(t, "swap wait with it", buffered.TimeByCause.Swap, 0)
	expect(t, "time with it", buffered.TimeNS, 1e9+1+fault+dramNS)
	if want := (experiments.BufferingResult{Cleaned: 1}); *buffered.Buffering != want {
		t.Errorf("buffering has %+v, want %+v", *buffered.Buffering, want)
	}
}

func TestAFaultWaitsForAModifiedPageIfNoFrameIsClean(t *testing.T) {
	// Pages 0 and 1 enter the pool together. Page 0 is still being cleaned when its frame is
	// taken, and the cleaner has not begun page 1 when that is.
	got := simulate(t, frames(t, 3, "os.buffering.low=1", "os.buffering.high=2", "os.first_touch=disk"),
		program(store(page(0)), store(page(1)), store(page(2)), trace.Ref{Address: page(4) - 1, Size: 2}))
	if want := (experiments.BufferingResult{Cleaned: 1, ForcedWrites: 1}); *got.Buffering != want {
		t.Errorf("buffering has %+v, want %+v", *got.Buffering, want)
	}
	expect(t, "swap writes", got.Swap.Writes, 2)
}

func TestAReclaimedPageIsStillDirty(t *testing.T) {
	// Both of pages 0 and 1 are pooled; the cleaner is busy with 0 when 1 comes back.
	got := simulate(t, frames(t, 3, "os.buffering.low=1", "os.buffering.high=2"), program(
		store(page(0)), store(page(1)), load(page(2)), load(page(1)), load(page(3)), load(page(4)), load(page(5)),
		stamped(units.Second, load(page(5)))))
	expect(t, "reclaims", got.Buffering.Reclaims, 1)
	expect(t, "swap writes", got.Swap.Writes, 2)
}

func expectPrefetch(t tester, got experiments.Result, faults, issued, used, late uint64) {
	t.Helper()
	if p := got.Prefetch; got.PageFaults != faults || p.Issued != issued || p.Used != used || p.Late != late {
		t.Errorf("%d faults and %d issued, %d used, %d late; want %d and %d, %d, %d",
			got.PageFaults, p.Issued, p.Used, p.Late, faults, issued, used, late)
	}
}

func TestNextPagePrefetching(t *testing.T) {
	cfg := frames(t, 100, "os.first_touch=disk", "os.prefetch.kind=next", "os.prefetch.degree=1")
	got := simulate(t, cfg, pages(0, 1, 2, 3, 4))
	// Each use asks for the next page, and needs it at once.
	expectPrefetch(t, got, 1, 5, 4, 4)
	expect(t, "accuracy", *got.Prefetch.Accuracy, 0.8)
	expect(t, "coverage", *got.Prefetch.Coverage, 0.8)
	expect(t, "footprint", got.FootprintPages, 5)
	expect(t, "swap reads", got.Swap.Reads, 6)

	expectPrefetch(t, simulate(t, with(t, cfg, "os.prefetch.degree=3"), pages(0, 1, 2, 3, 4)), 1, 7, 4, 4)
	expectPrefetch(t, simulate(t, with(t, cfg, "os.prefetch.distance=3"), pages(0, 1, 2, 3, 4)), 3, 5, 2, 0)
	expectPrefetch(t, simulate(t, cfg, program(load(page(0)), stamped(units.Second, load(page(1))))), 1, 2, 1, 0)
	expectPrefetch(t, simulate(t, cfg, program(load(1<<64-1))), 1, 0, 0, 0)
}

func TestAPrefetchCostsSoftwareTime(t *testing.T) {
	got := simulate(t, frames(t, 100, "os.prefetch.kind=next", "os.prefetch.degree=2", "os.prefetch.cost=7us"), pages(0))
	const fill = linesPerPage * dramNS
	expectTimes(t, got, experiments.TimeByCause{Compute: 1, Faults: 1000 + fill + 2*7000, Memory: dramNS, Drain: fill})
}

func TestStridePrefetchingNeedsTheStrideTwice(t *testing.T) {
	cfg := frames(t, 100, "os.prefetch.kind=stride", "os.prefetch.degree=1")
	expectPrefetch(t, simulate(t, cfg, pages(10, 13, 16, 19, 22)), 3, 3, 2, 2)
	expectPrefetch(t, simulate(t, cfg, pages(12, 9, 6, 3, 0)), 3, 2, 2, 2)
	expectPrefetch(t, simulate(t, cfg, pages(10, 13, 17, 22, 28)), 5, 0, 0, 0)
	// The first page is no step from anywhere.
	expectPrefetch(t, simulate(t, cfg, pages(5, 10)), 2, 0, 0, 0)
}

func TestHintsAreNotReferences(t *testing.T) {
	refs := program(trace.Ref{Kind: trace.Hint, Address: page(1), Size: 2 * 4096}, load(page(0)), load(page(1)), load(page(2)), load(page(3)))
	got := simulate(t, frames(t, 100, "os.prefetch.kind=hints", "trace.limit=3"), refs)
	expectPrefetch(t, got, 1, 2, 2, 0)
	expect(t, "references", got.References, 3)
	expect(t, "faults with hints ignored", simulate(t, frames(t, 100), refs).PageFaults, 4)
}

func TestPollutionAndItsRemedies(t *testing.T) {
	// No prediction is ever right. Three frames would hold pages 0, 10 and 20.
	cfg, refs := frames(t, 4, "os.prefetch.kind=next", "os.prefetch.degree=1"), pages(0, 10, 20, 0, 10, 20)
	// FIFO holds 0 1 10 11; then 20 evicts 0, 21 evicts 1, and so on: only faults evict used pages.
	expect(t, "faults", simulate(t, cfg, refs).PageFaults, 6)
	// With three frames, each prefetch evicts the page used before the latest.
	expect(t, "pollution", simulate(t, with(t, cfg, "tiers.dram.size=3pages"), refs).Prefetch.PollutionFaults, 3)
	for _, remedy := range []string{"os.prefetch.insert=victim", "os.prefetch.buffer=1"} {
		got := simulate(t, with(t, cfg, remedy), refs)
		expect(t, remedy+": faults", got.PageFaults, 3)
		expect(t, remedy+": pollution", got.Prefetch.PollutionFaults, 0)
	}
}

func TestThePrefetchTier(t *testing.T) {
	cfg := system(t, "page-cache", "tiers.dram.size=4pages", "tiers.pcm.size=4pages", "os.prefetch.kind=next", "os.prefetch.degree=1")
	expect(t, "fills of PCM by default", simulate(t, cfg, pages(0, 1)).Tiers[1].Fills, 0)
	cfg = with(t, cfg, "os.prefetch.tier=pcm")
	expect(t, "fills of PCM", simulate(t, cfg, pages(0, 1)).Tiers[1].Fills, 2)

	// A page leaves the buffer by a minor fault, and keeps its frame.
	got := simulate(t, with(t, cfg, "os.prefetch.buffer=2"), pages(0, 1))
	expectPrefetch(t, got, 2, 2, 1, 1)
	expect(t, "major faults", got.MajorFaults, 1)
	expect(t, "pages in PCM", got.Tiers[1].FramesUsed, 1)
	expect(t, "migrations", got.Migrations, 0)
	// A policy that wants the page in another tier has it copied there.
	moved := simulate(t, with(t, cfg, "os.prefetch.buffer=2", "policy=manual", "tiers.dram.pin=0x0-0x1fff"), pages(0, 1))
	expect(t, "migrations out of the buffer", moved.Tiers[0].MovesIn, 1)
}

func TestAReleasedPageLeavesAndReturnsWithoutIO(t *testing.T) {
	release := func(size uint32) trace.Source {
		return program(store(page(0)), trace.Ref{Kind: trace.Release, Size: size}, load(page(1)), load(page(0)))
	}
	for size, want := range map[uint32]experiments.SwapResult{4096: {}, 4095: {Reads: 1, Writes: 1}} {
		if got := simulate(t, frames(t, 1), release(size)).Swap; got != want {
			t.Errorf("releasing %d bytes gives %+v, want %+v", size, got, want)
		}
	}
}

func TestOnlyManualFollowsPins(t *testing.T) {
	cfg := system(t, "page-cache", "tiers.dram.size=4pages", "tiers.pcm.size=4pages",
		"tiers.dram.pin=0x5000-0x5fff,0x1000-0x2fff", "tiers.pcm.pin=0x0-0xfff")
	refs := pages(0, 1, 2, 5)
	expect(t, "pages that manual puts in DRAM", simulate(t, with(t, cfg, "policy=manual"), refs).Tiers[0].Fills, 3)
	expect(t, "pages that lru does", simulate(t, with(t, cfg, "policy=lru"), refs).Tiers[0].Fills, 4)
}

func TestServicesThatCannotWorkAreRefused(t *testing.T) {
	for want, settings := range map[string][]string{
		"leaves none of the 4":      {"os.buffering.low=4"},
		"is below os.buffering.low": {"os.buffering.low=2", "os.buffering.high=1"},
		"os.buffering.low is 0":     {"os.buffering.high=2"},
		"has no Reclaim method":     {"os.buffering.low=1", script{}.setting()},
		"leave none of the 4":       {"os.prefetch.kind=next", "os.prefetch.buffer=4"},
		`did you mean "dram"`:       {"os.prefetch.kind=next", "os.prefetch.tier=drum"},
		"os.prefetch.kind is none":  {"os.prefetch.degree=2"},
		"os.prefetch.kind is hints": {"os.prefetch.kind=hints", "os.prefetch.distance=2"},
		"holds the unused pages":    {"os.prefetch.kind=next", "os.prefetch.buffer=1", "os.prefetch.insert=victim"},
		"overlaps 0x0-0x1fff":       {"tiers.dram.pin=0x0-0x1fff,0x1000-0x2fff"},
		"to the last byte of one":   {"tiers.dram.pin=0x0-0x1000"},
		"addresses are virtual":     {"trace.wrap=true"},
	} {
		if _, err := experiments.Run(t.Context(), frames(t, 4, settings...), pages(0)); !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", settings, err, want)
		}
	}
}

func TestMissClasses(t *testing.T) {
	// Four direct-mapped lines, and as many TLB entries. 0 and 4 collide with room to spare;
	// after four others, 1 would have been lost by any cache of that size.
	order, want := []int{0, 4, 0, 1, 2, 3, 5, 6, 1}, experiments.MissClasses{Cold: 7, Conflict: 1, Capacity: 1}
	var lines []trace.Ref
	for _, line := range order {
		lines = append(lines, load(units.Address(line*64)))
	}
	cached := simulate(t, physical(t, "caches.l1d.size=256B", "caches.l1d.ways=1", "caches.classify_misses=true"), program(lines...))
	translated := simulate(t, serial(t, "tiers.dram.size=8pages", "tlb.data.entries=4", "tlb.data.ways=1", "tlb.classify_misses=true"), pages(order...))
	if *cached.Caches.L1D.MissClasses != want || *translated.TLB.DataMissClasses != want {
		t.Errorf("the cache has %+v and the TLB %+v, want %+v", *cached.Caches.L1D.MissClasses, *translated.TLB.DataMissClasses, want)
	}

	evicted := simulate(t, serial(t, "policy=fifo", "tlb.classify_misses=true"), pages(0, 1, 2, 3, 4, 0))
	if got, want := *evicted.TLB.SecondMissClasses, (experiments.MissClasses{Cold: 5, Invalidated: 1}); got != want {
		t.Errorf("after an eviction the TLB has %+v, want %+v", got, want)
	}
}

func TestWrappingIsOptInAndCounted(t *testing.T) {
	refs := program(store(0), store(4<<30), store(64))
	if _, err := experiments.Run(t.Context(), system(t, "pcm-isscc12"), refs); !errors.Is(err, experiments.ErrInput) {
		t.Errorf("without trace.wrap: %v", err)
	}
	for _, core := range []string{"false", "true"} {
		got := simulate(t, system(t, "pcm-isscc12", "trace.wrap=true", "core.enabled="+core), refs)
		expect(t, "wrapped references", got.Traces[0].WrappedReferences, 1)
		expect(t, "writes to the hottest line", got.Tiers[0].Wear.MaxLineWrites, 2)
		expect(t, "lifetime in runs", *got.Tiers[0].Wear.LifetimeRuns, 1e8/2)
	}
}

func TestWalksUseTheCachesThatAFilteredTraceBypasses(t *testing.T) {
	got := simulate(t, serial(t, "tlb.walk_cache=0"), trace.Slice("misses", trace.Filtered, []trace.Ref{load(page(0)), load(page(1)), load(page(1))}))
	expect(t, "entries read", got.TLB.WalkReads, 8)
	expect(t, "lines read for them", got.Tiers[0].LineReadsByCause.Walk, 4)
	expect(t, "demand reads", got.Tiers[0].LineReadsByCause.Demand, 3)
}

func TestTheCleanerWorksWhileTheCoreComputes(t *testing.T) {
	cfg := frames(t, 4, "os.buffering.low=1", "os.buffering.high=3")
	dirty := []trace.Ref{store(page(0)), store(page(1)), store(page(2)), store(page(3))}
	// Three writes of 10 ms fit in a second of instructions.
	got := simulate(t, cfg, program(append(dirty, after(1e9, load(page(4))), load(page(5)))...))
	expect(t, "pages cleaned", got.Buffering.Cleaned, 3)
	expect(t, "swap wait", got.TimeByCause.Swap, 0)
}

func TestTheSwapDeviceServesRequestsInOrderOfTime(t *testing.T) {
	// The prefetch at 1 s evicts a dirty page, which banked memory reads out while the core idles.
	cfg := system(t, "hybrid", "policy=fifo", "tier_order=dram", "tiers.dram.size=2pages", "swap.device=hdd",
		"os.first_touch=disk", "os.prefetch.kind=next", "os.prefetch.degree=1")
	got := simulate(t, cfg, trace.Slice("disk", trace.Block, []trace.Ref{
		{Kind: trace.Store}, {Address: page(1), Time: units.Second}, {Address: page(100), Time: 2 * units.Second},
	}))
	// After 2 s come only the last fault and its prefetch.
	expect(t, "milliseconds", math.Round(got.TimeNS/1e6), 2020)

	// Prefetches through one frame follow each other, and so leave seven of eight slots free.
	got = simulate(t, frames(t, 32, "swap.device=nvme", "os.first_touch=disk", "os.prefetch.kind=next", "os.prefetch.degree=16", "os.prefetch.buffer=1"), pages(0, 100))
	expect(t, "swap wait", got.TimeByCause.Swap, 2*80_000)
}

func TestALargePageIsOneRequestToSwap(t *testing.T) {
	got := simulate(t, frames(t, 1, "os.page_sizes=2MiB", "os.first_touch=disk"), pages(0))
	expect(t, "swap wait", got.TimeByCause.Swap, 10e6+511*27e3)
}
