package policies_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/sharedtest"
	"github.com/hmsim/hmsim/trace"
)

// presetWith returns a preset after settings of the form "key=value".
func presetWith(t *testing.T, name string, settings ...string) config.Config {
	t.Helper()
	cfg, err := config.Preset(name)
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		err = errors.Join(err, cfg.Set(key, value))
	}
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func compareOn(t *testing.T, cfg config.Config, specs []string, traces ...trace.Source) []experiments.Result {
	t.Helper()
	results, err := experiments.Compare(t.Context(), cfg, specs, traces...)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestTieringRunsOnEveryPreset(t *testing.T) {
	twoTiers := []string{"nlevel-aging:relevel=tick", "clock-dwf", "tpp", "hemem"}
	for _, preset := range config.Presets() {
		if !presetWith(t, preset.Name).OS.Enabled {
			continue
		}
		for _, spec := range append([]string{"nlevel-nru", "nlevel-fifo", "nlevel-aging", "craw", "craw-soft"}, twoTiers...) {
			cfg := presetWith(t, preset.Name, "trace.workload=zipf:pages=200,refs=5000", "policy="+spec)
			result, err := experiments.Run(t.Context(), cfg)
			switch {
			case len(preset.Tiers) == 1 && slices.Contains(twoTiers, spec):
				if !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), "at least 2 tiers") {
					t.Errorf("%s on %s: %v; want a refusal", spec, preset.Name, err)
				}
			case err != nil:
				t.Errorf("%s on %s: %v", spec, preset.Name, err)
			case result.References != 5000 || result.ColdFaults != result.FootprintPages:
				t.Errorf("%s on %s: %d references, and %d cold faults on %d pages", spec, preset.Name, result.References, result.ColdFaults, result.FootprintPages)
			case spec == "clock-dwf" && (result.Tiers[1].WriteHits != 0 || result.Traps == 0):
				t.Errorf("clock-dwf on %s: %d writes land in PCM, after %d traps", preset.Name, result.Tiers[1].WriteHits, result.Traps)
			}
		}
	}
}

func TestThreeLevelTicksAfterEachReference(t *testing.T) {
	// As in Figure 6, the first of five new pages has moved, and no other.
	cfg := presetWith(t, "three-level", "trace.workload=scan:pages=5,refs=5",
		"tiers.dram.size=10pages", "tiers.scm1.size=10pages", "tiers.scm2.size=10pages")
	result := compareOn(t, cfg, []string{"nlevel-aging:relevel=tick"})[0]
	if result.Ticks != 5 || result.Migrations != 1 || result.Tiers[1].MovesIn != 1 {
		t.Errorf("%d ticks and %d moves, %d of them to level 2; want 5, 1 and 1", result.Ticks, result.Migrations, result.Tiers[1].MovesIn)
	}
}

func TestBaselinesPromoteWithTheirDefaults(t *testing.T) {
	cfg := presetWith(t, "hybrid", "trace.workload=zipf:pages=2000,refs=150000")
	for _, result := range compareOn(t, cfg, []string{"clock-dwf", "tpp", "hemem"}) {
		if result.Tiers[0].MovesIn == 0 {
			t.Errorf("%s promotes no page in %.0f ns", result.Policy, result.TimeNS)
		}
	}
}

func TestClockDWFServesNoWriteInPCMWithAnyService(t *testing.T) {
	for _, service := range [][]string{
		{"os.buffering.low=16"},
		{"os.prefetch.kind=next", "os.prefetch.tier=pcm"},
		{"os.prefetch.kind=next", "os.prefetch.tier=pcm", "os.prefetch.buffer=8", "os.buffering.low=4"},
	} {
		cfg := presetWith(t, "page-cache", append(service, "trace.workload=zipf:pages=500,refs=5000")...)
		const linesInPage = 64
		if pcm := compareOn(t, cfg, []string{"clock-dwf"})[0].Tiers[1]; pcm.LineWrites != linesInPage*(pcm.Fills+pcm.MovesIn) {
			t.Errorf("with %v, %d fills and %d demotions write %d lines of PCM", service, pcm.Fills, pcm.MovesIn, pcm.LineWrites)
		}
	}
}

func wantCRAWFasterThanClock(t *testing.T, cfg config.Config, traces ...trace.Source) {
	t.Helper()
	results := compareOn(t, cfg, []string{"clock", "craw", "craw-soft"}, traces...)
	for _, r := range results[1:] {
		if clock := results[0]; r.TimeNS >= clock.TimeNS || r.Swap.Writes >= clock.Swap.Writes {
			t.Errorf("%s takes %.0f ns with %d swap writes, and clock %.0f ns with %d", r.Policy, r.TimeNS, r.Swap.Writes, clock.TimeNS, clock.Swap.Writes)
		}
	}
}

func TestCRAWBeatsClockOnFlash(t *testing.T) {
	t.Run("zipf", func(t *testing.T) {
		wantCRAWFasterThanClock(t, presetWith(t, "flash-swap", "trace.workload=zipf:pages=400,refs=20000,writes=0.6"))
	})
	t.Run("financial1", func(t *testing.T) {
		path := sharedtest.Path(t, "traces/financial/financial1-10k.rebuilt.spc")
		wantCRAWFasterThanClock(t, presetWith(t, "flash-swap", "trace.timestamps=false"), trace.File(path))
	})
}
