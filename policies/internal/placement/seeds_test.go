package placement_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/checks/runtest"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
	"github.com/hmsim/hmsim/trace"
)

// pools lists what the build function of the replacer "keeps-pool" has been given.
var pools []policies.Pool

func init() {
	policies.RegisterReplacer(policies.Definition[struct{}]{Name: "keeps-pool"}, func(pool policies.Pool, _ struct{}) (policies.Replacer, error) {
		pools = append(pools, pool)
		return catalog.Base("fifo").NewReplacer(pool)
	})
}

// seedsOf returns the seed of each replacer in a run.
func seedsOf(t *testing.T, spec string, tiers int, runSeed uint64) (seeds []uint64) {
	t.Helper()
	m := pagingtest.EmptyFake(slices.Repeat([]int{2}, tiers)...)
	m.RunSeed, pools = runSeed, nil
	if err := m.Start(spec); err != nil {
		t.Fatal(err)
	}
	for _, pool := range pools {
		// Many a replacer keeps only the Memory.
		if memory := pool.Memory; memory.Seed() != pool.Seed() {
			t.Fatalf("%s: a pool has the seed %d, and its Memory %d", spec, pool.Seed(), memory.Seed())
		}
		seeds = append(seeds, pool.Seed())
	}
	return seeds
}

func TestALoneReplacerHasTheRunsSeed(t *testing.T) {
	for _, spec := range []string{"keeps-pool", "keeps-pool:placement=interleave", "predict-migrate:base=keeps-pool"} {
		if got := seedsOf(t, spec, 2, 7); !slices.Equal(got, []uint64{7}) {
			t.Errorf("%s has the seeds %v, want 7", spec, got)
		}
	}
}

func TestEachTierOfACascadeHasItsOwnSeed(t *testing.T) {
	const spec, tiers, runs = "keeps-pool:placement=cascade", 4, 200
	// The low half must do, for a generator that takes 32 bits.
	seen := map[uint32]bool{}
	for run := range uint64(runs) {
		seeds := seedsOf(t, spec, tiers, run)
		if again := seedsOf(t, spec, tiers, run); len(seeds) != tiers || seeds[0] != run || !slices.Equal(seeds, again) {
			t.Fatalf("the run's seed %d gives %v, and then %v", run, seeds, again)
		}
		for tier, seed := range seeds {
			if seen[uint32(seed)] {
				t.Fatalf("tier %d of run %d has the seed %d, like another tier of this run or an earlier one", tier, run, seed)
			}
			seen[uint32(seed)] = true
		}
	}
}

func TestACascadeUsesTheSeedOnlyIfAReplacerDoes(t *testing.T) {
	cfg := runtest.FlatTiers(t, "2+2", "seed=7", runtest.OneSize)
	references := trace.Slice("one reference", trace.Processor, []trace.Ref{{Kind: trace.Load, Size: 1, Instructions: 1}})
	for spec, unused := range map[string]bool{"fifo:placement=cascade": true, "random:placement=cascade": false} {
		var warnings []string
		runner := experiments.Runner{Warn: func(warning string) { warnings = append(warnings, warning) }}
		cfg.Policy = spec
		if _, err := runner.Run(t.Context(), cfg, references); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(strings.Join(warnings, " "), "nothing in the run draws random numbers") != unused {
			t.Errorf("%s warns: %q", spec, warnings)
		}
	}
}
