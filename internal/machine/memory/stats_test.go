package memory_test

import (
	"testing"

	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

func wantEnergy(t *testing.T, got parts.Energy, activate, read, write, refresh, background float64) {
	t.Helper()
	want := []float64{activate, read, write, refresh, background, activate + read + write + refresh + background}
	for i, part := range []units.Energy{got.Activate, got.Read, got.Write, got.Refresh, got.Background, got.Total()} {
		if !near(float64(part), want[i]) {
			t.Errorf("energy %+v, want %v", got, want)
			return
		}
	}
}

func TestDRAMEnergyIsCurrentTimesVoltageTimesTime(t *testing.T) {
	for _, clock := range []units.Frequency{1200 * units.MHz, 400 * units.MHz} {
		for size, share := range map[units.Bytes]float64{16 * units.GiB: 1, 8 * units.MiB: 1.0 / 2048} {
			r := newRig(t, tierOf("ddr4-2400", func(tier *memory.Tier) { tier.Device.Clock, tier.Size = clock, size }))
			r.read(0, 0)
			r.write(64, 100)
			r.finish()
			// One row is open from cycle 1 until its rank's refresh falls due in cycle 4680.
			const cycles, open = 6000, 4679
			nJ := 1.2 * 8 / float64(clock) * 1e6 // of 1 mA for a cycle, in each of 8 chips
			wantEnergy(t, r.Stats(0, r.clock.Time(cycles)).Energy,
				(48*56-43*39-34*17)*nJ, (135-43)*4*nJ, (123-43)*4*nJ,
				(250-43)*420*nJ*share, (43*open+34*(2*cycles-open))*nJ*share)
		}
	}
}

func TestBackgroundEnergyFollowsSizeNotChannels(t *testing.T) {
	r := newRig(t, tierOf("ddr4-2400", withOptions(func(o *controller.Options) { o.Channels = 4 })))
	// As with one channel, two ranks' worth of chips idle for 10 us and refresh once, for 350 ns.
	wantEnergy(t, r.Stats(0, 10*units.Microsecond).Energy, 0, 0, 0, 2*(250-43)*9.6*0.35, 2*34*9.6*10)
}

func TestPowerDownDrawsItsOwnCurrents(t *testing.T) {
	r := newRig(t, tierOf("ddr4-2400", withOptions(func(o *controller.Options) { o.PowerDownAfter = 100 * units.Nanosecond })))
	r.read(0, 0)
	r.finish()
	stats := r.Stats(0, r.clock.Time(1200))
	// The first rank opens a row in cycle 1 and sleeps from 39 + 120; the second sleeps from 120.
	const nJ, closed, open, openDown, closedDown = 0.008, 1 + 120, 158, 1200 - 159, 1200 - 120
	if want := (34*closed + 43*open + 37*openDown + 25*closedDown) * nJ; !near(float64(stats.Energy.Background), want) {
		t.Errorf("background energy %v nJ, want %v", stats.Energy.Background, want)
	}
	if want := (openDown + closedDown) / 2400.0; !near(stats.PowerDownShare, want) {
		t.Errorf("powered down for %v of the time, want %v", stats.PowerDownShare, want)
	}
}

func TestNVMEnergyIsPerBit(t *testing.T) {
	r := newRig(t, tierOf("pcm-lee09-through"))
	r.read(0, 99)
	r.write(64, 200)
	r.finish()
	// The row is open from 250 ns on. A milliwatt for a microsecond is a nanojoule.
	wantEnergy(t, r.Stats(0, units.Microsecond).Energy,
		2.47*2048*8/1000, 0.93*512/1000, (1.02+16.82)*512/1000, 0, 16*(8.3333*0.25+9.009*0.75))
}

func TestFlatTiersHaveNoContention(t *testing.T) {
	pcm := tierOf("flat-pcm")
	pcm.Base, pcm.Size = 1<<20, units.GiB
	r := newRig(t, tierOf("flat-dram"), pcm)
	// The last address before the next tier belongs to the first.
	r.submit(memory.Request{Address: pcm.Base - 1, At: 7})
	r.submit(memory.Request{Address: pcm.Base, At: 7, Lines: 64, Write: true, Cause: memory.Fill})
	r.submit(memory.Request{Address: pcm.Base + 128, At: 7, Write: true, Until: memory.Admitted})
	r.submit(memory.Request{Address: pcm.Base, At: 7, Lines: 2, Waited: 3000})
	if want := [4]units.Time{50_007, 64_000_007, 7, 200_007}; [4]units.Time(r.reached) != want || r.End() != want[1] {
		t.Errorf("reported %v within Submit and ended at %v, want %v", r.reached, r.End(), want)
	}
	r.finish()
	stats := r.Stats(1, units.Millisecond)
	wantEnergy(t, stats.Energy, 0, 2*51.2, 65*256, 0, 50_000)
	wantReads := memory.Traffic{
		Lines: memory.LinesByCause{memory.Demand: 2}, Samples: 2, MeanNS: 100, P50NS: 100, P99NS: 100, AdmissionWaitNS: 3}
	if stats.Reads != wantReads || stats.Wear.WearSummary != (parts.WearSummary{Total: 65, Max: 2, Lines: 64, Hottest: 2}) {
		t.Errorf("reads %+v and wear %+v", stats.Reads, stats.Wear)
	}
	if wear := r.Stats(0, units.Millisecond).Wear; wear != nil {
		t.Errorf("DRAM wears: %+v", wear)
	}
}

func TestALinkDelaysEveryCompletion(t *testing.T) {
	r := newRig(t, tierOf("cxl-ddr4"))
	r.read(0, 0)
	stats := r.finish()
	if want := (1+22+22+4)*0.625 + 154; r.reached[0].Nanoseconds() != want || stats.Reads.P99NS != want || stats.IdleReadNS != want {
		t.Errorf("ended at %v with %+v, want %v ns", r.reached[0], stats.Reads, want)
	}
}

func TestPercentiles(t *testing.T) {
	// One bank serves a conflict every 23 + rtp cycles, so read i takes 32 + 26 i.
	for reads, want := range map[int][2]float64{
		1: {32, 32}, 2: {32, 58}, 101: {32 + 26*50, 32 + 26*99},
		// These are beyond the exact buckets: 26,006 and 51,486 keep their 12 leading bits.
		2000: {26_000, 51_472},
	} {
		r := rigSetup{noLog: true}.build(t, tierOf("pcm-lee09", withOptions(func(o *controller.Options) { o.ReadQueue = 4096 })))
		for row := range reads {
			r.read(lee(0, row, 0), 0)
		}
		got := r.finish().Reads
		if mean := 32 + 13*float64(reads-1); got.MeanNS != 2.5*mean || got.P50NS != 2.5*want[0] || got.P99NS != 2.5*want[1] {
			t.Errorf("%d reads: %+v, want a mean of %v cycles and percentiles %v", reads, got, mean, want)
		}
	}
}

func TestResetClearsCountersAndKeepsState(t *testing.T) {
	pcm := tierOf("pcm-lee09")
	pcm.Base = 1 << 30
	r := newRig(t, tierOf("ddr4-2400"), pcm)
	r.read(0, 5000)
	r.write(pcm.Base, 5000)
	r.finish()
	// This is between two edges of the clock, and after the second rank's refresh.
	const start = 8*units.Microsecond + 100
	r.Reset(start)
	hit := r.read(64, 10_000)
	r.finish()
	if r.cycleOf(hit) != 10_022 {
		t.Errorf("a hit ended in cycle %d", r.cycleOf(hit))
	}
	dram := r.Stats(0, start+units.Microsecond)
	wantEnergy(t, dram.Energy, 0, (135-43)*4*0.008, 0, 0, (43+34)*9.6)
	if dram.Reads.Samples != 1 || dram.RowHits != 1 || dram.Refreshes != 0 {
		t.Errorf("DRAM: %+v", dram)
	}
	idle := r.Stats(1, start+units.Microsecond)
	wantEnergy(t, idle.Energy, 0, 0, 0, 0, 16*9.009)
	if idle.Writes != (memory.Traffic{}) || idle.Wear.WearSummary != (parts.WearSummary{}) {
		t.Errorf("PCM: %+v, wear %+v", idle, idle.Wear)
	}
}
