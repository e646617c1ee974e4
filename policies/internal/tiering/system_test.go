package tiering_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/checks/runtest"
	"github.com/hmsim/hmsim/policies"
)

func TestTieringRunsOnEveryPreset(t *testing.T) {
	twoTiers := []string{"nlevel-aging:relevel=tick", "clock-dwf", "tpp", "hemem"}
	for _, preset := range config.Presets() {
		if !runtest.Preset(t, preset.Name).OS.Enabled {
			continue
		}
		for _, spec := range append([]string{"nlevel-nru", "nlevel-fifo", "nlevel-aging", "craw", "craw-soft"}, twoTiers...) {
			cfg := runtest.Preset(t, preset.Name, "trace.workload=zipf:pages=200,refs=5000", "policy="+spec)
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
	cfg := runtest.Preset(t, "three-level", "trace.workload=scan:pages=5,refs=5",
		"tiers.dram.size=10pages", "tiers.scm1.size=10pages", "tiers.scm2.size=10pages")
	result := runtest.Compare(t, cfg, []string{"nlevel-aging:relevel=tick"})[0]
	if result.Ticks != 5 || result.Migrations != 1 || result.Tiers[1].MovesIn != 1 {
		t.Errorf("%d ticks and %d moves, %d of them to level 2; want 5, 1 and 1", result.Ticks, result.Migrations, result.Tiers[1].MovesIn)
	}
}

func TestBaselinesPromoteWithTheirDefaults(t *testing.T) {
	cfg := runtest.Preset(t, "hybrid", "trace.workload=zipf:pages=2000,refs=150000")
	for _, result := range runtest.Compare(t, cfg, []string{"clock-dwf", "tpp", "hemem"}) {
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
		cfg := runtest.Preset(t, "page-cache", append(service, "trace.workload=zipf:pages=500,refs=5000")...)
		const linesInPage = 64
		if pcm := runtest.Compare(t, cfg, []string{"clock-dwf"})[0].Tiers[1]; pcm.LineWrites != linesInPage*(pcm.Fills+pcm.MovesIn) {
			t.Errorf("with %v, %d fills and %d demotions write %d lines of PCM", service, pcm.Fills, pcm.MovesIn, pcm.LineWrites)
		}
	}
}

// wildVictims is a replacer that picks a page which does not exist.
type wildVictims struct{}

func (wildVictims) Insert(policies.PageID)  {}
func (wildVictims) Victim() policies.PageID { return 1 << 20 }
func (wildVictims) Remove(policies.PageID)  {}

func init() {
	policies.RegisterReplacer(policies.Definition[struct{}]{Name: "wild-victims"},
		func(policies.Pool, struct{}) (policies.Replacer, error) { return wildVictims{}, nil })
}

func TestAPanicOverABrokenBaseNamesThePublicPackage(t *testing.T) {
	cfg := runtest.FlatTiers(t, "1+1", runtest.OneSize, "trace.workload=scan:pages=3,refs=3", "policy=predict-migrate:base=wild-victims")
	if _, err := experiments.Run(t.Context(), cfg); err == nil || !strings.Contains(err.Error(), "panic in policies.") {
		t.Errorf("got %v", err)
	}
}
