package experiments_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// wearOfSmallTier sends stores straight to 256 lines of PCM.
func wearOfSmallTier(t *testing.T, refs []trace.Ref, settings ...string) *experiments.Wear {
	t.Helper()
	cfg := with(t, system(t, "pcm-isscc12", "tiers.pcm.size=16KiB"), settings...)
	result := simulate(t, cfg, program(refs...))
	if _, err := json.Marshal(result); err != nil {
		t.Fatal(err)
	}
	return result.Tiers[0].Wear
}

func storesToLines(lines ...int) (refs []trace.Ref) {
	for _, line := range lines {
		refs = append(refs, store(units.Address(line)*64))
	}
	return refs
}

func TestWearAndLifetimesByHand(t *testing.T) {
	refs := storesToLines(0, 130, 130, 130, 131, 131, 200)
	got := wearOfSmallTier(t, refs)
	expect(t, "bits", got.BitsWritten, 7*512)
	expect(t, "lifetime", *got.LifetimeRuns, 1e8/3)
	expect(t, "share of the ideal", *got.ShareOfIdeal, 7.0/256/3)
	if want := (experiments.Projection{
		LifetimeYears: *got.LifetimeYears, LifetimeRuns: *got.LifetimeRuns, ShareOfIdeal: *got.ShareOfIdeal,
	}); *got.Projected != want {
		t.Errorf("projected %+v, want the observed %+v", *got.Projected, want)
	}

	d := got.Distribution
	// In order, the 256 counters end 0, 1, 1, 2, 3.
	if got, want := []uint64{d.P50, d.P90, d.P99, d.P999}, []uint64{0, 0, 1, 3}; !slices.Equal(got, want) {
		t.Errorf("percentiles are %v, want %v", got, want)
	}
	expect(t, "Gini", d.Gini, (252*7+7)/(256*7.0))
	if want := []experiments.PageWear{
		{Offset: 8192, LineWrites: 5, MaxLineWrites: 3}, {LineWrites: 1, MaxLineWrites: 1}, {Offset: 12288, LineWrites: 1, MaxLineWrites: 1},
	}; !slices.Equal(d.HottestPages, want) {
		t.Errorf("hottest pages are %v, want %v", d.HottestPages, want)
	}

	quarter := wearOfSmallTier(t, refs, "tiers.pcm.bit_writes=changed", "tiers.pcm.changed_bit_share=0.25")
	expect(t, "lifetime with a quarter of the bits", *quarter.LifetimeRuns, 4e8/3)
	expect(t, "its projection", quarter.Projected.LifetimeRuns, 4e8/3)
	expect(t, "its share of the ideal", *quarter.ShareOfIdeal, 7.0/256/3)
}

func TestIdealLifetimeLeavesOutGapMoves(t *testing.T) {
	got := wearOfSmallTier(t, storesToLines(make([]int, 1000)...), "tiers.pcm.wear_leveling=start-gap", "tiers.pcm.gap_interval=10")
	expect(t, "line writes", got.TotalLineWrites, 1100)
	expect(t, "ideal lifetime in runs", *got.LifetimeRuns / *got.ShareOfIdeal, 1e8*256/1000)
}

func TestSparesAndVariationReachTheProjection(t *testing.T) {
	hammer := storesToLines(7)
	// A quarter of 256 lines are 64 spares, and the 65 lines' endurances add up.
	got := wearOfSmallTier(t, hammer, "tiers.pcm.spare_share=0.25", "tiers.pcm.endurance_variation=0.1")
	margin := 1.644854 * 0.1 * math.Sqrt(65)
	for want, years := range map[float64]float64{65 - margin: *got.Projected.LowYears, 65: got.Projected.LifetimeYears, 65 + margin: *got.Projected.HighYears} {
		if gain := years / *got.LifetimeYears; math.Abs(gain/want-1) > 1e-4 {
			t.Errorf("the projection is %v times the observed lifetime, want %v", gain, want)
		}
	}
}

func TestWritesThatChangeNoBitGiveNoLifetime(t *testing.T) {
	for _, setting := range []string{"wear_leveling=none", "wear_leveling=start-gap", "spare_share=0.1", "endurance_variation=0.1"} {
		got := wearOfSmallTier(t, storesToLines(make([]int, 300)...), "tiers.pcm.bit_writes=changed", "tiers.pcm.changed_bit_share=0", "tiers.pcm."+setting)
		if got.LifetimeYears != nil || got.LifetimeRuns != nil || got.IdealLifetimeYears != nil || got.ShareOfIdeal != nil ||
			got.Projected != nil || got.Distribution == nil {
			t.Errorf("with %s: %+v", setting, got)
		}
	}
}

func TestProjectionForetellsALongRun(t *testing.T) {
	const length, endurance = 1009, 3000
	random := rand.New(rand.NewPCG(1, 2))
	for i, pattern := range []struct {
		name string
		line func(i int) int
	}{
		{"uniform", func(int) int { return random.IntN(256) }},
		{"zipf", func(int) int { return int(math.Pow(257, random.Float64())) - 1 }},
		{"strided", func(i int) int { return i * 8 % 256 }},
		{"single", func(int) int { return 77 }},
	} {
		var refs []trace.Ref
		for n := range length {
			refs = append(refs, storesToLines(pattern.line(n))...)
		}
		for j, settings := range [][]string{
			{"tiers.pcm.wear_leveling=start-gap"},
			{"tiers.pcm.wear_leveling=random-start-gap", "tiers.pcm.gap_regions=5", "seed=9"},
			{"tiers.pcm.wear_leveling=random-start-gap", "tiers.pcm.gap_interval=20"},
			{"tiers.pcm.wear_leveling=start-gap", "tiers.pcm.gap_regions=3", "tiers.pcm.device=flat-pcm"},
		} {
			if testing.Short() && i != j {
				continue
			}
			device := system(t, "pcm-isscc12", settings...).Tiers[0].Device
			one := wearOfSmallTier(t, refs, append(settings, fmt.Sprintf("devices.%s.endurance=%d", device, endurance))...)
			repeats := one.Projected.LifetimeRuns
			long := slices.Repeat(refs, int(1.05*repeats)+1)
			before := wearOfSmallTier(t, long[:int(0.95*repeats*length)], settings...).MaxLineWrites
			after := wearOfSmallTier(t, long[:int(1.05*repeats*length)], settings...).MaxLineWrites
			if before >= endurance || after < endurance {
				t.Errorf("%s, %v: %d writes are projected after %.1f repeats, but the simulator has %d at 5%% fewer and %d at 5%% more",
					pattern.name, settings, endurance, repeats, before, after)
			}
		}
	}
}
