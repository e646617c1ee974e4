package experiments_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
)

// steadyState runs a workload and calls begin after some references, and end after the last.
func steadyState(t testing.TB, cfg config.Config, workload string, skip, references int, begin, end func()) {
	const lastBatch = 4096
	cfg = with(t, cfg, fmt.Sprintf("trace.workload=%s,refs=%d", workload, skip+references+lastBatch))
	marks, calls := []int{skip, skip + references}, []func(){begin, end}
	runner := experiments.Runner{Progress: func(p experiments.Progress) {
		for p.Label != "reading the trace" && len(marks) > 0 && int(p.References) >= marks[0] {
			calls[0]()
			marks, calls = marks[1:], calls[1:]
		}
	}}
	if _, err := runner.Run(t.Context(), cfg); err != nil || len(marks) > 0 {
		t.Fatalf("the run ended early: %v", err)
	}
}

// BenchmarkPreset counts a reference as an operation. Memory is warm, and in all
// presets but hybrid smaller than the footprint.
func BenchmarkPreset(b *testing.B) {
	for _, preset := range config.Presets() {
		b.Run(preset.Name, func(b *testing.B) {
			b.ReportAllocs()
			steadyState(b, system(b, preset.Name), "zipf:pages=1024", 65536, max(b.N, 1), b.ResetTimer, b.StopTimer)
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "refs/s")
		})
	}
}

func TestTheSteadyStateAllocatesNothingPerReference(t *testing.T) {
	systems := map[string]config.Config{
		"hybrid, moving and evicting": system(t, "hybrid", "policy=predict-migrate", "tiers.pcm.size=70%"),
	}
	for _, preset := range config.Presets() {
		systems[preset.Name] = system(t, preset.Name)
	}
	for name, cfg := range systems {
		const references = 20_480
		var before, after runtime.MemStats
		steadyState(t, cfg, "zipf:pages=64", references, references,
			func() { runtime.ReadMemStats(&before) }, func() { runtime.ReadMemStats(&after) })
		// A buffer may still grow to a new peak, and the runtime allocates on its own.
		if allocations := after.Mallocs - before.Mallocs; allocations > references/500 {
			t.Errorf("%s: %d allocations in %d references", name, allocations, references)
		}
	}
}

// BenchmarkMemorySide times whole runs whose cost lies behind the caches. Its bytes allocated bound the host's memory.
func BenchmarkMemorySide(b *testing.B) {
	const cache = "dram_cache.enabled=true"
	for _, run := range []struct{ name, workload, setting string }{
		{"misses", "uniform:pages=12000,refs=7e5", "policy=clock"},
		{"migration", "zipf:refs=2e5", "policy=clock-dwf"},
		{"dram-cache/uniform", "uniform:pages=4000,refs=3e4", cache},
		{"dram-cache/zipf", "zipf:pages=12000,refs=6e4", cache},
		{"footprint/dram-cache", "uniform:pages=50000,refs=1.5e5", cache},
		{"footprint/random-start-gap", "uniform:pages=50000,refs=1.5e5", "tiers.pcm.wear_leveling=random-start-gap"},
	} {
		b.Run(run.name, func(b *testing.B) {
			cfg := system(b, "hybrid", "trace.workload="+run.workload, run.setting)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := new(experiments.Runner).Run(b.Context(), cfg); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
