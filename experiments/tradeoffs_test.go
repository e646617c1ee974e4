package experiments_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/sharedtest"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

func TestTheLeastWornAllocatorSpreadsFillsOverFreeFrames(t *testing.T) {
	// Each page leaves before the next comes, so all four frames are free at every fault.
	var next policies.PageID
	passing := script{tick: func(m policies.Memory, _ uint64) { m.Evict(next); next++ }}
	cfg := frames(t, 4, "tiers.dram.device=flat-pcm", "os.tick=1refs", passing.setting())
	for allocator, hottest := range map[string]uint64{"reuse": 8, "least-worn": 2} {
		next = 0
		got := simulate(t, with(t, cfg, "os.allocator="+allocator), pages(0, 1, 2, 3, 4, 5, 6, 7))
		expect(t, allocator+": writes to the hottest line", got.Tiers[0].Wear.MaxLineWrites, hottest)
	}
}

func TestTheLeastWornAllocatorCountsTheProgramsWrites(t *testing.T) {
	// Pages 0 and 1 enter the pool together, the first in a frame with a fill and 3 writes to one line.
	hot := []trace.Ref{store(0), store(0), store(0), load(page(1)), load(page(2))}
	cfg := frames(t, 3, "tiers.dram.device=flat-pcm", "os.buffering.low=1", "os.buffering.high=2")
	// Giving up page 0's content keeps it clean, and so first in the pool.
	refs := program(slices.Concat(hot[:3], []trace.Ref{{Kind: trace.Release, Size: 4096}}, hot[3:], []trace.Ref{load(page(3))})...)
	for allocator, hottest := range map[string]uint64{"reuse": 5, "least-worn": 4} {
		got := simulate(t, with(t, cfg, "os.allocator="+allocator), refs)
		expect(t, allocator+": writes to the hottest line", got.Tiers[0].Wear.MaxLineWrites, hottest)
	}
}

func TestTheLeastWornAllocatorRefusesSuperpages(t *testing.T) {
	_, err := experiments.Run(t.Context(), system(t, "superpage", "os.allocator=least-worn"), pages(0))
	if !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), "no runs for superpages") {
		t.Errorf("got %v", err)
	}
}

func TestPowerDelayCostAndAmplification(t *testing.T) {
	cfg := serial(t, "tlb.enabled=false", "caches.enabled=false", "tiers.dram.size=1pages", "tiers.pcm.size=2GiB")
	got := simulate(t, cfg, program(store(page(0)), store(page(1))))
	const time = 2*1001 + (linesPerPage+1)*(dramNS+pcmWriteNS)
	energy := (linesPerPage+1)*(dramNJ+pcmWriteNJ) + idleNJ(1, 2<<18, time)
	expect(t, "power", *got.AveragePowerMW, energy/time*1000)
	expect(t, "energy-delay product", got.EnergyDelayNJS, energy*time*1e-9)
	expect(t, "cost", *got.Cost, 1.0/(1<<18)+2*0.25)
	expect(t, "write amplification", *got.Tiers[1].Wear.WriteAmplification, (linesPerPage+1)/2.0)
	if unpriced := simulate(t, with(t, cfg, "devices.flat-pcm.cost=0"), pages(0)); unpriced.Cost != nil || unpriced.Tiers[0].Cost == nil {
		t.Error("a tier without a price should leave only the total without one")
	}
}

func TestDataInATraceDecidesTheBitsWritten(t *testing.T) {
	// The first write changes 8 bits of one word; the second all 32 of it, or its flag.
	word := func(hex string) string { return hex + strings.Repeat("0", 120) }
	text := fmt.Sprintf("NVMV0\n0 W 0x40 %s 0\n900 W 0x40 %s 0\n", word("000000ff"), word("ffffff00"))
	for mode, bits := range map[string]float64{"all": 1024, "changed": 40, "flip-n-write": 9} {
		for _, core := range []string{"false", "true"} {
			cfg := system(t, "pcm-isscc12", "tiers.pcm.bit_writes="+mode, "core.enabled="+core)
			got := simulate(t, cfg, trace.Stream("data", strings.NewReader(text)))
			expect(t, mode+": bits", got.Tiers[0].Wear.BitsWritten, bits)
		}
	}
}

func TestFlipNWriteOnARealTrace(t *testing.T) {
	hello := trace.File(sharedtest.Path(t, "traces/nvmain/hello_world.nvt.xz"))
	var energy, bits []float64
	for _, mode := range []string{"flip-n-write", "changed", "all"} {
		got := simulate(t, system(t, "pcm-isscc12", "tiers.pcm.bit_writes="+mode), hello)
		expect(t, "references", got.References, 97_951)
		expect(t, "writes", got.WriteReferences, 48_275)
		energy, bits = append(energy, got.Tiers[0].Energy.Write), append(bits, got.Tiers[0].Wear.BitsWritten)
	}
	// A separate script counted these, keeping each stored word and its flag.
	if want := []float64{5320879, 9253861, 48_275 * 512}; !slices.Equal(bits, want) || !slices.IsSorted(energy) {
		t.Errorf("%v bits for %v nJ, want %v bits", bits, energy, want)
	}
}

func TestThePageTableIsLevelledWithItsTier(t *testing.T) {
	// Each reference sets R anew, which is a write to one line of the table.
	clearer := script{tick: func(m policies.Memory, _ uint64) { m.ClearReferenced(0) }}
	cfg := serial(t, clearer.setting(), "os.tick=1refs", "caches.enabled=false", "tier_order=pcm", "tiers.pcm.wear_leveling=start-gap", "trace.warmup=1")
	wear := simulate(t, cfg, pages(make([]int, 201)...)).Tiers[0].Wear
	expect(t, "writes of the table", wear.ByCause.Walk, 200)
	// Levelled, one line's writes spread over all slots, and gap moves add 1%.
	if share := wear.Projected.ShareOfIdeal; share < 0.98 {
		t.Errorf("the tier reaches %v of its ideal lifetime", share)
	}
}
