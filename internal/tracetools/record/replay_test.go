package record

import (
	"math"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
)

func simulated(t *testing.T, cfg config.Config, r recording) experiments.Result {
	t.Helper()
	result, err := experiments.Run(t.Context(), cfg, r.source())
	must(t, err)
	return result
}

// Without optimisation each pointer passes through the stack.
func TestAChaseTakesItsLoadsTimesTheLatencyAndAGatherFarLess(t *testing.T) {
	// The ring is 128 times the last cache, so nearly every load takes the 100 ns of memory and 32 cycles of lookups.
	const loads, latency = 100_000, 100 + 32/3.2
	cfg := system(t, "tier_order=dram", "tiers.dram.size=64MiB", "tiers.dram.device=flat-dram", "devices.flat-dram.read_latency=100ns",
		"tlb.enabled=false", "caches.l2.size=32KiB", "caches.llc.size=64KiB")
	optimisations := []string{"-O2", "-O0"}
	if testing.Short() {
		optimisations = optimisations[1:]
	}
	for _, optimisation := range optimisations {
		timeOf := func(line string) float64 {
			return simulated(t, cfg, recorded(t, filteredBy(cfg), program(t, optimisation, line))).TimeNS
		}
		start := timeOf("chase 000000")
		chase, gather := timeOf("chase 100000")-start, timeOf("gather 100000")-start
		if math.Abs(chase/(loads*latency)-1) > 0.02 || chase < 3*gather {
			t.Errorf("%s: a load of the chase takes %.1f ns and one of the gather %.1f, want %.1f and under a third", optimisation, chase/loads, gather/loads, latency)
		}
	}
}

func TestAFilteredRecordingGivesTheTimeOfTheWholeOne(t *testing.T) {
	if testing.Short() {
		t.Skip("replays millions of references")
	}
	for _, line := range []string{"chase 300000", "gather 300000"} {
		args := program(t, "-O2", line)
		whole, filtered := recorded(t, baseOptions, args), recorded(t, filteredBy(system(t)), args)
		for _, policy := range []string{"clock", "tpp", "hemem"} {
			cfg := system(t, "policy="+policy)
			if got, want := simulated(t, cfg, filtered), simulated(t, cfg, whole); math.Abs(got.TimeNS/want.TimeNS-1) > 0.1 || got.Instructions != want.Instructions {
				t.Errorf("%s under %s: %.0f ns for %d instructions, and whole %.0f for %d", line, policy, got.TimeNS, got.Instructions, want.TimeNS, want.Instructions)
			}
		}
	}
}
