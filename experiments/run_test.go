package experiments_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/sharedtest"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func ExampleRun() {
	cfg, err := config.Preset("paging")
	if err != nil {
		panic(err)
	}
	cfg.Policy = "fifo"
	// Belady's anomaly: a fourth frame costs FIFO a fault.
	for _, frames := range []uint64{3, 4} {
		cfg.Tiers[0].Size = config.Size{Pages: frames}
		pages := strings.NewReader(strings.ReplaceAll("1 2 3 4 1 2 5 1 2 3 4 5", " ", "\n"))
		result, err := experiments.Run(context.Background(), cfg, trace.Stream("belady", pages))
		if err != nil {
			panic(err)
		}
		fmt.Println(frames, "frames:", result.PageFaults, "faults")
	}
	// Output:
	// 3 frames: 9 faults
	// 4 frames: 10 faults
}

func pages(numbers ...int) trace.Source {
	var refs []trace.Ref
	for _, number := range numbers {
		refs = append(refs, load(page(number)))
	}
	return program(refs...)
}

func TestWarmUpAndLimitCountReferences(t *testing.T) {
	cfg := system(t, "paging", "tiers.dram.size=100%", "trace.warmup=2", "trace.limit=3")
	got := simulate(t, cfg, pages(0, 1, 0, 2, 1, 3, 4))
	expect(t, "references", got.References, 3)
	expect(t, "faults", got.PageFaults, 1)
	expect(t, "frames, which follow the pages replayed", got.Tiers[0].Frames, 3)
	if !got.Traces[0].CutByLimit || simulate(t, cfg, pages(0, 1, 0, 2, 1)).Traces[0].CutByLimit {
		t.Error("only the longer trace is cut by the limit")
	}
}

func TestWarmUpForgetsWear(t *testing.T) {
	got := simulate(t, system(t, "paging", "tiers.dram.device=flat-pcm", "trace.warmup=2"), program(store(0), store(0), store(0)))
	expect(t, "writes to the hottest line", got.Tiers[0].Wear.MaxLineWrites, 1)
}

func TestCompareReadsAPipeOnce(t *testing.T) {
	pipe := trace.Stream("pipe", strings.NewReader("1\n2\n3\n1\n2\n3\n"))
	got, err := experiments.Compare(t.Context(), system(t, "paging", "tiers.dram.size=60%"), []string{"lru", "opt"}, pipe)
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "faults of lru", got[0].PageFaults, 6)
	expect(t, "faults of opt", got[1].PageFaults, 4)
}

func TestAResultsConfigGivesTheSameResult(t *testing.T) {
	first := simulate(t, system(t, "hybrid", "trace.workload=zipf:refs=2000,pages=50", "policy=predict-migrate"))
	again := simulate(t, first.Config)
	if first.TimeNS != again.TimeNS || first.Config.TOML() != again.Config.TOML() {
		t.Errorf("%v ns became %v ns", first.TimeNS, again.TimeNS)
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	late := load(0)
	late.Time = units.EndOfTime - units.Nanosecond
	for want, run := range map[string]struct {
		config config.Config
		traces []trace.Source
	}{
		"leaves nothing to measure":      {system(t, "paging", "trace.warmup=2"), []trace.Source{pages(0, 1)}},
		"more than 1 pages; raise":       {system(t, "paging", "trace.max_pages=1"), []trace.Source{pages(0, 1)}},
		"touches more than 2 pages":      {system(t, "paging", "trace.max_pages=2", "tiers.dram.size=1pages"), []trace.Source{pages(0, 1, 2)}},
		"both a trace":                   {system(t, "paging", "trace.workload=loop"), []trace.Source{pages(0)}},
		"no trace was given":             {system(t, "paging", "trace.format=spc"), nil},
		`did you mean "lru"`:             {system(t, "paging", "policy=lruu"), nil},
		"a trace is nil":                 {system(t, "paging"), []trace.Source{nil}},
		"simulated time has passed 200":  {system(t, "hybrid"), []trace.Source{program(late, load(page(1)))}},
		"passed 200 days":                {system(t, "hybrid"), []trace.Source{program(after(math.MaxUint64/2, load(0)), load(page(1)))}},
		"more instructions than 64 bits": {system(t, "paging"), []trace.Source{program(after(math.MaxUint64, load(0)), load(0))}},
	} {
		if _, err := experiments.Run(t.Context(), run.config, run.traces...); !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input and %q", err, want)
		}
	}
	if _, err := experiments.Run(t.Context(), config.Config{}); !errors.Is(err, experiments.ErrInput) {
		t.Errorf("an empty config gives %v", err)
	}
}

func TestARunStopsWhenItsContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var last experiments.Progress
	runner := experiments.Runner{Progress: func(p experiments.Progress) {
		if last = p; p.Share > 0 {
			cancel()
		}
	}}
	_, err := runner.Run(ctx, system(t, "hybrid", "tiers.dram.size=1GiB", "tiers.pcm.size=1GiB", "trace.workload=loop:refs=1e12"))
	if !errors.Is(err, context.Canceled) || last.Label != "clock" || last.References == 0 {
		t.Errorf("got %v after %+v", err, last)
	}
}

func TestASettingThatTheRunBypassesGetsAWarning(t *testing.T) {
	cfg := system(t, "hybrid", "caches.l2.size=1MiB", "os.tick=5ms", "os.minor_fault=2us", "seed=5")
	var warnings []string
	runner := experiments.Runner{Warn: func(warning string) { warnings = append(warnings, warning) }}
	if _, err := runner.Run(t.Context(), cfg, trace.Slice("disk", trace.Block, []trace.Ref{load(0)})); err != nil {
		t.Fatal(err)
	}
	want := []string{
		"caches.l2.size had no effect: the trace bypasses the caches",
		"os.tick had no effect: the policy uses no timer",
		"seed had no effect: nothing in the run draws random numbers",
	}
	if !slices.Equal(warnings, want) {
		t.Errorf("got %q, want %q", warnings, want)
	}
}

func TestRealTracesRunWithNoSettings(t *testing.T) {
	// The counts are those of the traces' own descriptions.
	for name, references := range map[string]uint64{"traces/course/gcc.trace.gz": 1_000_000, "traces/financial/financial1-10k.rebuilt.spc": 22_511} {
		got := simulate(t, system(t, "hybrid"), trace.File(sharedtest.Path(t, name)))
		expect(t, name+": references", got.References, references)
		expect(t, name+": faults, with room for the whole footprint", got.PageFaults, got.FootprintPages)
		checkBooks(t, got)
	}
}
