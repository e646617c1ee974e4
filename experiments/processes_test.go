package experiments_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func workload(t tester, spec string) trace.Source {
	source, err := trace.Workload(spec)
	if err != nil {
		t.Fatal(err)
	}
	return source
}

// order returns the process of each reference, in the order in which they were served.
func order(t *testing.T, cfg config.Config, traces ...trace.Source) (processes []int) {
	t.Helper()
	runner := experiments.Runner{Step: func(step experiments.Step) error {
		processes = append(processes, step.Page.Process)
		return nil
	}}
	if _, err := runner.Run(t.Context(), cfg, traces...); err != nil {
		t.Fatal(err)
	}
	return processes
}

func TestProcessesTakeTurnsByTheirQuantum(t *testing.T) {
	three, five := pages(0, 0, 0), pages(0, 0, 0, 0, 0)
	if got, want := order(t, frames(t, 3, "os.quantum=2refs"), five, three, three), []int{0, 0, 1, 1, 2, 2, 0, 0, 1, 2, 0}; !slices.Equal(got, want) {
		t.Errorf("by references the order is %v, want %v", got, want)
	}
	// After the warm-up a reference takes 51 ns, and the quantum is checked as the next one issues.
	got := order(t, frames(t, 2, "os.quantum=100ns", "trace.warmup=1"), five, five)[2:]
	if want := []int{0, 0, 1, 1, 0, 0, 1, 1}; !slices.Equal(got, want) {
		t.Errorf("by time the order is %v, want %v", got, want)
	}
}

func TestAContextSwitchIsCharged(t *testing.T) {
	const fault = 1000 + linesPerPage*dramNS
	got := simulate(t, frames(t, 2, "os.context_switch=7us"), pages(0), pages(0, 0))
	expectTimes(t, got, experiments.TimeByCause{Compute: 3, Faults: 2 * fault, Memory: 3 * dramNS, Switches: 7000})
	expect(t, "faults, as equal addresses are different pages", got.PageFaults, 2)
	expect(t, "switches", got.ContextSwitches, 1)
	first, second := got.Processes[0], got.Processes[1]
	expect(t, "finish of the first", *first.FinishNS, 1+fault+dramNS)
	expect(t, "finish of the second", *second.FinishNS, got.TimeNS)
	expect(t, "IPC of the second", *second.IPC, 2/got.TimeNS)
	if second.References != 2 || second.PageFaults != 1 || second.FootprintPages != 1 || second.ContextSwitches != 1 {
		t.Errorf("the second process has %+v", second)
	}
}

func TestAProcessThatWaitsForSwapLetsOthersRun(t *testing.T) {
	// Both read the disk at once; each needs 5 us of software first, and a switch lies between.
	got := simulate(t, frames(t, 2, "os.first_touch=disk", "swap.device=nvme"), pages(0), pages(0))
	const read = 80_000 + linesPerPage*dramNS
	expect(t, "finish of the first", *got.Processes[0].FinishNS, 1+5000+read+2000+dramNS)
	expect(t, "finish of the second", *got.Processes[1].FinishNS, 2*(1+5000)+2000+read+2000+dramNS)
	expect(t, "major faults of the second", got.Processes[1].MajorFaults, 1)
	expect(t, "switches", got.ContextSwitches, 3)
}

func TestAProcessThatWaitsForATimeStampLetsOthersRun(t *testing.T) {
	if got := order(t, frames(t, 2), program(stamped(units.Second, load(0))), pages(0)); !slices.Equal(got, []int{1, 0}) {
		t.Errorf("the order is %v", got)
	}
}

func TestMergedTracesFollowTheirTimeStamps(t *testing.T) {
	at := func(seconds ...units.Time) trace.Source {
		var refs []trace.Ref
		for _, second := range seconds {
			refs = append(refs, stamped(second*units.Second, load(page(int(second%2)))))
		}
		return program(refs...)
	}
	first, second := at(1, 2, 5, 7), at(2, 3, 4)
	cfg := frames(t, 3, "trace.merge=true", "trace.timestamps=false", "policy=opt")
	if got, want := order(t, cfg, first, second), []int{0, 0, 1, 1, 1, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v", got, want)
	}
	got := simulate(t, cfg, first, second)
	expect(t, "faults of opt, which drops the page that is not used again", got.PageFaults, 4)
	expect(t, "switches", got.ContextSwitches, 2)
	expect(t, "references under a limit", simulate(t, with(t, cfg, "trace.limit=3"), first, second).Processes[1].References, 1)

	physical := simulate(t, system(t, "ddr4-2400", "trace.merge=true"), first, second)
	expect(t, "references of the second without an OS", physical.Processes[1].References, 3)
	expect(t, "lines read", physical.Tiers[0].LineReads, 7)
}

func TestATaggedTLBMissesLessThanAFlushedOne(t *testing.T) {
	// Each of three processes goes round 4 pages, once in each of its 10 turns.
	loop := workload(t, "loop:pages=4,refs=40,writes=0")
	for tags, want := range map[int]struct{ walks, flushes uint64 }{3: {12, 0}, 2: {120, 28}, 0: {120, 29}} {
		got := simulate(t, system(t, "hybrid", "os.quantum=4refs", fmt.Sprint("tlb.tags=", tags)), loop, loop, loop)
		expect(t, fmt.Sprint("walks with ", tags, " tags"), got.TLB.Misses, want.walks)
		expect(t, fmt.Sprint("flushes with ", tags, " tags"), got.TLB.Flushes, want.flushes)
		expect(t, "walks of one process", got.Processes[1].TLBMisses, want.walks/3)
		expect(t, "first touches", got.TLB.FirstTouchMisses, 12)
	}
}

func TestFourCoresOnOneChannelSlowEachOtherDown(t *testing.T) {
	reads := workload(t, "uniform:pages=48,refs=6000,writes=0")
	cfg := system(t, "hybrid", "tier_order=dram", "tiers.dram.size=64MiB", "caches.enabled=false", "trace.warmup=1000")
	alone := simulate(t, cfg, reads)
	four := simulate(t, with(t, cfg, "core.count=4"), reads, reads, reads, reads)
	spread := simulate(t, with(t, cfg, "core.count=4", "tiers.dram.channels=4"), reads, reads, reads, reads)
	// A channel delivers a line every 4 cycles of 1200 MHz at best.
	if least := 4 * 5000 * 4 / 1.2; four.TimeNS < least || spread.TimeNS >= least {
		t.Errorf("four cores take %v ns on one channel and %v ns on four, around a bound of %v", four.TimeNS, spread.TimeNS, least)
	}
	for i, process := range four.Processes {
		if process.Core != i || *process.FinishNS < 2*alone.TimeNS {
			t.Errorf("process %d ends after %v ns on core %d, and alone after %v", i, *process.FinishNS, process.Core, alone.TimeNS)
		}
	}
	expect(t, "switches", four.ContextSwitches, 0)
}

func TestCoresRunSideBySideAndShareTheLastLevel(t *testing.T) {
	two := simulate(t, frames(t, 2, "core.count=2"), pages(0, 0, 0), pages(0))
	const fault = 1000 + linesPerPage*dramNS
	expectTimes(t, two, experiments.TimeByCause{Compute: 2, Faults: fault, Memory: 2 * dramNS, Idle: 1 + dramNS})

	// A loop over 48 lines fits the last level's 64, but two such loops do not.
	loop := workload(t, "loop:pages=3,stride=256B,refs=960,writes=0")
	cfg := with(t, serial(t, tinyCaches...), "tlb.enabled=false", "caches.llc.size=4KiB", "caches.llc.ways=64", "tiers.dram.size=6pages", "trace.warmup=480")
	expect(t, "misses of one loop", simulate(t, cfg, loop).Caches.LLC.Misses, 0)
	if got := simulate(t, with(t, cfg, "core.count=2"), loop, loop).Caches.LLC; got.Misses < got.Accesses*9/10 {
		t.Errorf("two loops give %+v", got)
	}
}

func TestTheProcessReadyLongestRunsFirst(t *testing.T) {
	// While 2 runs through hundreds of faults of its own, 0 wakes for its time stamp
	// at 5 ms, and then 1 for its disk at 10 ms.
	var many []int
	for number := range 300 {
		many = append(many, number)
	}
	// Evicting the first page after its first use makes its second a major fault.
	evict := script{tick: onTick(1, func(m policies.Memory) { m.Evict(0) })}
	cfg := frames(t, 400, "os.quantum=1s", "os.minor_fault=100us", "os.tick=1refs", evict.setting())
	got := order(t, cfg, program(stamped(5*units.Millisecond, load(0))), pages(0, 0), pages(many...))
	if last := got[len(got)-2:]; !slices.Equal(last, []int{0, 1}) {
		t.Errorf("the last turns went to %v", last)
	}
}

func TestAPageEvictedInFlightStillServesItsReference(t *testing.T) {
	got := simulate(t, frames(t, 1, "os.first_touch=disk"), program(store(0)), pages(0))
	expect(t, "demand writes", got.Tiers[0].LineWritesByCause.Demand, 1)
	expect(t, "swap writes", got.Swap.Writes, 1)
	if !strings.Contains(strings.Join(got.Notes, ""), "evicted 1 pages that were still being loaded") {
		t.Errorf("the notes are %q", got.Notes)
	}
}

func TestAWarmUpKeepsEachTracesPace(t *testing.T) {
	every := func(gap units.Time) trace.Source {
		return program(stamped(gap, load(0)), stamped(2*gap, load(0)), stamped(3*gap, load(0)))
	}
	got := simulate(t, frames(t, 2, "core.count=2", "trace.warmup=2"), every(units.Millisecond), every(units.Second))
	expect(t, "finish of the fast trace", *got.Processes[0].FinishNS, 1e6)
	expect(t, "finish of the slow one", *got.Processes[1].FinishNS, 1e9)

	merged := simulate(t, frames(t, 2, "trace.merge=true", "trace.warmup=4"), every(units.Millisecond), every(units.Second))
	expect(t, "switches once the fast trace has ended", merged.ContextSwitches, 0)
}

func TestAProcessPaysOnlyForItsOwnPrefetches(t *testing.T) {
	cfg := frames(t, 100, "core.count=2", "os.prefetch.kind=next", "os.prefetch.cost=20us", "trace.warmup=1")
	got := simulate(t, cfg, pages(0, 10, 20, 30), pages(make([]int, 1001)...))
	expect(t, "finish of the one that never faults", *got.Processes[1].FinishNS, 1000*(1+dramNS))
}

func TestProcessesThatCannotRunAreRefused(t *testing.T) {
	for want, cfg := range map[string]config.Config{
		"nothing schedules processes":    system(t, "ddr4-2400"),
		"has no time stamps to merge by": system(t, "hybrid", "trace.merge=true"),
		"depends on their faults":        system(t, "hybrid", "policy=opt"),
		"as program has 1":               system(t, "hybrid", "trace.warmup=1"),
		"runs on one core":               system(t, "hybrid", "trace.merge=true", "core.count=2"),
	} {
		if _, err := experiments.Run(t.Context(), cfg, pages(0, 1), pages(0)); !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheBooksBalanceWithSeveralProcesses(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cfg, traces := drawProcesses(t, with(t, drawSystem(t), "policy="+drawPolicy(t)))
		result := tryRandomRun(t, cfg, traces...)
		checkBooks(t, result)
		var references, faults, walks uint64
		for _, p := range result.Processes {
			references, faults, walks = references+p.References, faults+p.PageFaults, walks+p.TLBMisses
			if *p.FinishNS > result.TimeNS {
				t.Errorf("a process ends at %v ns of %v", *p.FinishNS, result.TimeNS)
			}
		}
		expect(t, "references", references, result.References)
		expect(t, "faults", faults, result.PageFaults)
		expect(t, "walks", walks, result.TLB.Misses)
	})
}

// With room for all, a process that saw another's translation would skip a fault.
func TestNoProcessSeesAnothersTranslation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cfg, traces := drawProcesses(t, system(t, "hybrid", "policy=lru", "tlb.data.entries=4"))
		together := tryRandomRun(t, cfg, traces...)
		for i, alone := range traces {
			want := simulate(t, system(t, "hybrid"), alone)
			expect(t, "faults", together.Processes[i].PageFaults, want.FootprintPages)
		}
	})
}
