package memory_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/units"
)

// Half-way through, the serial numbers pass 2^32, and with it the end of the bits that the scheduler sorts by.
func TestBillionsOfEarlierRequestsChangeNoSchedule(t *testing.T) {
	const requests = 4000
	for _, tier := range []memory.Tier{
		tierOf("ddr4-2400"), presetTier(t, "ddr4-2400"), tierOf("pcm-lee09", startGap(1<<20, 10)),
	} {
		serve := func(earlier uint64) ([]units.Time, figures) {
			r, random := rigSetup{noLog: true}.build(t, tier), rand.New(rand.NewPCG(1, 2))
			r.SkipSerials(earlier)
			for range requests {
				r.submit(memory.Request{Address: units.PhysicalAddress(64 * random.Uint64N(1<<16)), Write: random.IntN(3) == 0})
			}
			return r.reached, figuresOf(r.finish())
		}
		freshTimes, fresh := serve(0)
		if times, aged := serve(1<<32 - requests/2); !slices.Equal(times, freshTimes) || !reflect.DeepEqual(aged, fresh) {
			t.Errorf("%s: the reads are %+v, but on a new controller %+v", tier.Name, aged.Reads, fresh.Reads)
		}
	}
}

// A line of flat-dram takes 50 ns and 512 x 100 pJ, either way.
func TestTrafficCountsPast32Bits(t *testing.T) {
	const lines, requests, waited = math.MaxUint32, 3, 1000 * units.Second
	r := newRig(t, tierOf("flat-dram", func(tier *memory.Tier) { tier.Size = units.TiB }))
	for range requests {
		r.submit(memory.Request{Lines: lines, At: r.End(), Waited: waited})
		r.submit(memory.Request{Lines: lines, At: r.End(), Waited: waited, Write: true})
	}
	stats := r.finish()
	if want := 2 * requests * lines * 50 * units.Nanosecond; r.End() != want {
		t.Errorf("ended at %v, want %v", r.End(), want)
	}
	for _, traffic := range []memory.Traffic{stats.Reads, stats.Writes} {
		if traffic.Lines.Total() != requests*lines || !near(traffic.AdmissionWaitNS, 1e12) {
			t.Errorf("got %+v", traffic)
		}
	}
	if e, want := stats.Energy, 51.2*requests*lines; !near(float64(e.Read), want) || !near(float64(e.Write), want) {
		t.Errorf("got %+v, want %v nJ each way", e, want)
	}
}

func TestATebibyteCostsTheHostMemoryOfAGibibyte(t *testing.T) {
	const (
		dram, pcm = "tiers.dram.size=", "tiers.pcm.size="
		scattered = "tiers.pcm.wear_leveling=random-start-gap"
	)
	for name, system := range map[string]struct {
		preset          string
		sizes, settings []string
	}{
		"DRAM":           {"ddr4-2400", []string{dram}, nil},
		"PCM":            {"pcm-isscc12", []string{pcm}, nil},
		"flat PCM":       {"page-cache", []string{dram, pcm}, nil},
		"Start-Gap":      {"pcm-isscc12", []string{pcm}, []string{"tiers.pcm.wear_leveling=start-gap"}},
		"a gap per line": {"pcm-isscc12", []string{pcm}, []string{scattered, "tiers.pcm.gap_regions=1000000000"}},
		"spares": {"pcm-isscc12", []string{pcm}, []string{
			scattered, "tiers.pcm.bit_writes=flip-n-write", "tiers.pcm.endurance_variation=0.1", "tiers.pcm.spare_share=0.01",
		}},
		"hybrid":     {"hybrid", []string{dram, pcm}, []string{scattered, "os.allocator=least-worn"}},
		"DRAM cache": {"hybrid", []string{dram, pcm}, []string{"dram_cache.enabled=true", "dram_cache.ways=8"}},
	} {
		allocated := func(size string) uint64 {
			settings := append([]string{"trace.workload=uniform:pages=16,refs=1000"}, system.settings...)
			for _, key := range system.sizes {
				settings = append(settings, key+size)
			}
			cfg := configOf(t, system.preset, settings...)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			if _, err := experiments.Run(t.Context(), cfg); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		// One bit for each page of a tebibyte would be 32 MiB. The projection with spares
		// takes some more steps, as they follow the logarithm of the size.
		if small, large := allocated("1GiB"), allocated("1TiB"); large > small+4<<20 {
			t.Errorf("%s: %d bytes were allocated for 1 GiB and %d for 1 TiB", name, small, large)
		}
	}
}
