package experiments_test

import (
	"math"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func TestEpochsShowWhenThingsHappened(t *testing.T) {
	// Five batches of references; only the third touches a second page.
	const batch = 2048
	numbers := make([]int, 5*batch)
	numbers[2*batch] = 1
	got := simulate(t, frames(t, 2, "epochs=4"), pages(numbers...))
	var references, faults, used []uint64
	for _, epoch := range got.Epochs {
		references, faults, used = append(references, epoch.References), append(faults, epoch.PageFaults), append(used, epoch.Tiers[0].FramesUsed)
	}
	if !slices.Equal(references, []uint64{2 * batch, 2 * batch, batch}) || !slices.Equal(faults, []uint64{1, 1, 0}) || !slices.Equal(used, []uint64{1, 2, 2}) {
		t.Fatalf("references %v, faults %v, frames %v", references, faults, used)
	}
	// The engine is at the issue of an epoch's last load, which ends 50 ns later.
	const span = batch*(1+dramNS) + dramNS
	last := got.Epochs[2]
	expect(t, "end", last.EndNS, got.TimeNS)
	expect(t, "bandwidth", *last.Tiers[0].BandwidthGBPS, batch*64/span)
	if want := 1000 * (batch*dramNJ + idleNJ(2, 0, span)) / span; math.Abs(*last.Tiers[0].PowerMW/want-1) > 1e-9 {
		t.Errorf("power is %v mW, want %v", *last.Tiers[0].PowerMW, want)
	}
	if none := simulate(t, frames(t, 2, "epochs=0"), pages(0)); len(none.Epochs) != 0 {
		t.Errorf("epochs=0 gives %v", none.Epochs)
	}
}

func TestAnIdleTierDrawsTheSamePowerInEveryEpoch(t *testing.T) {
	// After one read of DRAM, which leaves a row open, only the PCM is used.
	refs := []trace.Ref{load(0)}
	for i := range 8 * 2048 {
		refs = append(refs, stamped(units.Time(i)*units.Microsecond, load(16<<30)))
	}
	got := simulate(t, system(t, "ddr4-2400", "tiers.pcm.size=1GiB", "tiers.pcm.device=pcm-isscc12"), program(refs...))
	// Two ranks of 8 chips at 1.2 V: IDD2N, and IDD5B - IDD3N for tRFC of each tREFI.
	const want = 2 * 8 * 1.2 * (34 + (250-43)*420.0/9360)
	for _, epoch := range got.Epochs[:8] {
		if power := *epoch.Tiers[0].PowerMW; math.Abs(power/want-1) > 0.01 {
			t.Errorf("until %v ns the DRAM draws %v mW, want %v", epoch.EndNS, power, want)
		}
	}
}

func TestLatencyBinsAndTheWearMap(t *testing.T) {
	// Isolated reads of a closed bank and then of its open row: 39, 22 and 22 cycles.
	got := simulate(t, system(t, "ddr4-2400"), program(load(0), stamped(units.Microsecond, load(64)), stamped(2*units.Microsecond, load(128))))
	bins := got.Tiers[0].ReadLatencyBins
	if len(bins) != 2 || bins[0].Reads != 2 || bins[1].Reads != 1 {
		t.Fatalf("the bins are %v", bins)
	}
	expect(t, "end of the first bin", bins[0].UpToNS, 22/1.2)
	expect(t, "end of the second", bins[1].UpToNS, 39/1.2)

	worn := simulate(t, system(t, "pcm-isscc12"), program(store(0), store(8191), store(1<<20))).Tiers[0].Wear.Distribution.Map
	want := experiments.WearMap{BinBytes: 8192, LineWrites: make([]uint64, 129)}
	if want.LineWrites[0], want.LineWrites[128] = 2, 1; worn.BinBytes != want.BinBytes || !slices.Equal(worn.LineWrites, want.LineWrites) {
		t.Errorf("the map is %v", worn)
	}
}
