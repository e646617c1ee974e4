package trace_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// threeLevel has tiers of 50, 100 and 150 ns under the policy manual.
func threeLevel(t *testing.T, settings ...string) config.Config {
	t.Helper()
	cfg, err := config.Preset("three-level")
	for _, setting := range append([]string{"policy=manual"}, settings...) {
		key, value, _ := strings.Cut(setting, "=")
		err = errors.Join(err, cfg.Set(key, value))
	}
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func simulate(t *testing.T, cfg config.Config, sources ...trace.Source) experiments.Result {
	t.Helper()
	result, err := experiments.Run(context.Background(), cfg, sources...)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

var twoPagesEach = []string{"tiers.dram.size=2pages", "tiers.scm1.size=2pages", "tiers.scm2.size=2pages"}

func TestALoadTakesAsLongAsItsClass(t *testing.T) {
	for _, c := range []struct {
		classes []trace.Class
		atOnce  bool
		ns      float64
	}{
		{[]trace.Class{trace.Fast}, false, 50},
		{[]trace.Class{trace.Medium}, false, 100},
		{[]trace.Class{6}, false, 150},
		{[]trace.Class{trace.Unpinned}, false, 150},
		{[]trace.Class{trace.Fast, trace.Medium, trace.Slow}, false, 300},
		{[]trace.Class{trace.Fast, trace.Medium, trace.Slow}, true, 150},
	} {
		source := trace.Program("loads", func(a *trace.Allocator) error {
			var regions []*trace.Region
			for _, class := range c.classes {
				regions = append(regions, a.Allocate(8, class))
			}
			loadEach := func() {
				for _, r := range regions {
					r.Load(0, 8)
				}
			}
			for range 101 {
				if c.atOnce {
					a.AtOnce(loadEach)
				} else {
					loadEach()
				}
			}
			return nil
		})
		cfg := threeLevel(t, append(twoPagesEach, "core.outstanding_misses=3", fmt.Sprint("trace.warmup=", len(c.classes)))...)
		if got := simulate(t, cfg, source).TimeByCause.Memory; math.Abs(got-100*c.ns) > 1e-6 {
			t.Errorf("%+v: 100 rounds wait %g ns for memory", c, got)
		}
	}
}

func TestFreeingSavesTheSwapWrites(t *testing.T) {
	for free, swapWrites := range map[bool]uint64{true: 0, false: 4} {
		result := simulate(t, threeLevel(t, twoPagesEach...), trace.Program("buffers", func(a *trace.Allocator) error {
			for range 3 {
				buffer := a.Allocate(8*units.KiB, trace.Fast)
				buffer.Store(0, 8)
				if buffer.Store(4*units.KiB, 8); free {
					buffer.Free()
				}
			}
			return nil
		}))
		if result.References != 6 || result.Tiers[0].Fills != 6 || result.Swap.Writes != swapWrites || result.Swap.Reads != 0 {
			t.Errorf("free=%t: %d references, %d fast fills, swap %+v", free, result.References, result.Tiers[0].Fills, result.Swap)
		}
	}
}

func TestMisuseNamesItsLine(t *testing.T) {
	var line int
	_, err := experiments.Run(context.Background(), threeLevel(t, twoPagesEach...), trace.Program("sum", func(a *trace.Allocator) error {
		_, _, line, _ = runtime.Caller(0)
		a.Allocate(8, trace.Fast).Load(8, 8)
		return nil
	}))
	want := fmt.Sprintf("sum: simulated_test.go:%d: Load of 8 bytes at offset 8 is out of bounds: region 1 has 8 bytes", line+1)
	if !errors.Is(err, experiments.ErrInput) || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func runHashtable(t *testing.T, parameters string, settings ...string) experiments.Result {
	t.Helper()
	return simulate(t, threeLevel(t, append(settings, "tiers.scm2.size=80%", "trace.warmup=1000", "trace.workload=hashtable:ops=20000,"+parameters)...))
}

func TestHashtableTimeFollowsItsProbes(t *testing.T) {
	// A half-full part takes 1.5 probes to find a key, and 2.5 to miss it.
	const found, missed = 1.5, 2.5
	want := 0.1*found*50 + 0.1*(missed*50+found*100) + 0.8*(missed*150+found*150)
	result := runHashtable(t, "layout=fill,exponent=0,writes=0")
	if got := result.TimeByCause.Memory / 20000; math.Abs(got/want-1) > 0.05 || result.PageFaults+result.Migrations != 0 {
		t.Errorf("a lookup waits %g ns, want %g; %d faults, %d migrations", got, want, result.PageFaults, result.Migrations)
	}
}

func TestLayoutsRankAsTheirKnowledgeSuggests(t *testing.T) {
	time := func(layout string, settings ...string) float64 {
		return runHashtable(t, "layout="+layout, settings...).TimeNS
	}
	fill := time("fill")
	for name, better := range map[string]float64{
		"known": time("known"), "chain": time("chain"), "parallel": time("parallel", "core.outstanding_misses=3"),
	} {
		if better >= fill {
			t.Errorf("%s takes %g ns, and fill %g", name, better, fill)
		}
	}
}

func TestHintsTurnFaultsIntoPrefetches(t *testing.T) {
	// Only the first page comes before any hint.
	for hints, faults := range map[int]uint64{0: 20, 5: 1} {
		result := simulate(t, threeLevel(t, "tiers.scm2.size=100%", "os.prefetch.kind=hints", fmt.Sprint("trace.workload=scan:pages=20,refs=200,hints=", hints)))
		if result.References != 200 || result.PageFaults != faults {
			t.Errorf("hints=%d: %d references and %d faults, want 200 and %d", hints, result.References, result.PageFaults, faults)
		}
	}
}

func TestAutomaticPolicyGetsTheSameWork(t *testing.T) {
	manual, automatic := runHashtable(t, "layout=known"), runHashtable(t, "layout=known", "policy=nlevel-fifo")
	if manual.References != automatic.References || manual.Instructions != automatic.Instructions {
		t.Errorf("%d references, and under nlevel-fifo %d", manual.References, automatic.References)
	}
	for i, want := range []uint64{100, 100, 800} {
		if manual.Tiers[i].Frames != want || automatic.Tiers[i].Frames != want {
			t.Errorf("tier %d has %d and %d frames, want %d", i, manual.Tiers[i].Frames, automatic.Tiers[i].Frames, want)
		}
	}
}
