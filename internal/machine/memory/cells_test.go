package memory_test

import (
	"testing"

	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// pcm-lee09 has rcd 22, cl 5, cwl 4, a burst of 4, wr 6, rtp 3, rp 1, wp 60 and wps 11.

func leeWith(policy devices.WritePolicy, pauseCycles units.Time) memory.Tier {
	return tierOf("pcm-lee09", func(tier *memory.Tier) {
		tier.Device.Cells.WritePolicy, tier.Options.PauseWrites = policy, pauseCycles*2500
	})
}

func TestAWriteReportsAcceptanceAndCompletion(t *testing.T) {
	r := newRig(t, leeWith(devices.WriteThrough, 0))
	r.post(0, 10)
	stats := r.finish()
	const latency = 1 + 22 + 4 + 4 + 60
	wantReports(t, r, 10)
	if _, idle := r.IdleLatency(0); stats.Writes.MeanNS != latency*2.5 || idle != latency*2500 || r.End() != (10+latency)*2500 {
		t.Errorf("the write took %v ns and ended at %v; idle latency %v", stats.Writes.MeanNS, r.End(), idle)
	}
}

func TestProgrammingHoldsItsBankAndSpacesTheRank(t *testing.T) {
	r := newRig(t, leeWith(devices.WriteThrough, 0))
	r.write(lee(0, 0, 0), 0)
	r.write(lee(1, 0, 0), 0)
	r.read(lee(0, 0, 1), 50)
	r.read(lee(2, 0, 0), 50)
	r.finish()
	wantCycles(t, r, parts.Write, 23, 23+11)
	wantReports(t, r, 91, 91+11, 91+9, 50+32)
}

func TestWritePoliciesWearAndTime(t *testing.T) {
	const demand, fill, migration = memory.Demand, memory.Fill, memory.Migration
	for policy, want := range map[devices.WritePolicy]struct {
		wear    parts.WearSummary
		byCause memory.LinesByCause
		// read is when a read of another row ends that arrives in cycle 1000.
		read units.Cycles
	}{
		devices.WriteThrough: {parts.WearSummary{Total: 3, Max: 2, Lines: 2, Hottest: 32 + 5},
			memory.LinesByCause{demand: 1, fill: 1, migration: 1}, 1033},
		devices.WriteBackLines: {parts.WearSummary{Total: 2, Max: 1, Lines: 2, Hottest: 32 + 5},
			memory.LinesByCause{fill: 1, migration: 1}, 1033 + 60},
		devices.WriteBackRow: {parts.WearSummary{Total: 32, Max: 1, Lines: 32, Hottest: 32},
			memory.LinesByCause{fill: 1, migration: 31}, 1033 + 60},
	} {
		r := newRig(t, leeWith(policy, 0))
		r.submit(memory.Request{Address: lee(1, 0, 5), Write: true, Cause: demand})
		r.submit(memory.Request{Address: lee(1, 0, 5), Write: true, Cause: fill})
		r.submit(memory.Request{Address: lee(1, 0, 9), Write: true, Cause: migration})
		read := r.read(lee(1, 1, 0), 1000)
		stats := r.finish()
		if stats.Wear.WearSummary != want.wear || stats.Wear.ByCause != want.byCause || r.cycleOf(read) != want.read {
			t.Errorf("%s: %+v and a read until %d, want %+v", policy, stats.Wear, r.cycleOf(read), want)
		}
		if energy := 512 * (3*1.02 + float64(want.wear.Total)*16.82) / 1000; !near(float64(stats.Energy.Write), energy) {
			t.Errorf("%s: writes took %v nJ, want %v", policy, stats.Energy.Write, energy)
		}
	}
}

func TestFlushProgramsDirtyBuffersAndKeepsThemOpen(t *testing.T) {
	r := newRig(t, leeWith(devices.WriteBackLines, 0))
	for bank := range 3 {
		r.write(lee(bank, 0, 0), 0)
	}
	r.run()
	if r.Check() == nil {
		t.Error("the books balance with dirty buffers")
	}
	r.Flush(r.clock.Time(100))
	stats := r.finish()
	wantCycles(t, r, parts.Program, 101, 101+11, 101+22)
	if stats.Wear.Total != 3 || r.End() != r.clock.Time(123+60) {
		t.Errorf("%d lines were programmed by %v", stats.Wear.Total, r.End())
	}
	hit := r.read(lee(0, 0, 0), 500)
	if r.finish(); r.cycleOf(hit) != 510 {
		t.Errorf("a later hit ended in cycle %d, want 510", r.cycleOf(hit))
	}
}

func TestProgrammingWaitsForWriteRecovery(t *testing.T) {
	tier := leeWith(devices.WriteBackLines, 0)
	tier.Options.RowPolicy = controller.ClosedRows
	r := newRig(t, tier)
	r.write(0, 0)
	r.run()
	wantCycles(t, r, parts.Program, 23+4+4+6)
}

func TestAReadPausesAWrite(t *testing.T) {
	// Programming runs from cycle 31 to 91, and can pause in cycles 46, 61 and 76.
	for _, test := range []struct {
		arrival, readEnds, writeEnds units.Cycles
		pauses                       uint64
	}{
		// The read precharges in the cycle after the pause, and programming resumes rtp after it.
		{25, 46 + 33, 91 + 27, 1},
		{45, 46 + 33, 91 + 27, 1},
		{46, 61 + 33, 91 + 27, 1},
		{76, 90 + 33, 91, 0},
	} {
		r := newRig(t, leeWith(devices.WriteThrough, 15))
		r.write(lee(0, 0, 0), 0)
		r.read(lee(0, 1, 0), test.arrival)
		stats := r.finish()
		wantReports(t, r, test.writeEnds, test.readEnds)
		if stats.WritePauses != test.pauses || stats.Wear.Total != 1 {
			t.Errorf("%+v: %d pauses and %d lines worn", test, stats.WritePauses, stats.Wear.Total)
		}
	}
}

func TestAReadPausesAWriteBack(t *testing.T) {
	r := newRig(t, leeWith(devices.WriteBackLines, 15))
	r.write(lee(0, 0, 0), 0)
	r.read(lee(0, 1, 0), 100)
	r.finish()
	wantCycles(t, r, parts.Program, 101)
	wantCycles(t, r, parts.Pause, 116)
	wantCycles(t, r, parts.Resume, 116+27)
	wantReports(t, r, 31, 116+33)
	if want := r.clock.Time(143 + 45); r.End() != want {
		t.Errorf("ended at %v, want %v", r.End(), want)
	}
}

func TestEndlessReadsCannotKeepAWritePaused(t *testing.T) {
	r := newRig(t, leeWith(devices.WriteThrough, 15))
	write := r.write(lee(0, 0, 0), 0)
	for i := range 1000 {
		r.read(lee(0, 0, 1), units.Cycles(30+4*i))
	}
	stats := r.finish()
	// Each pause serves at most the 32 reads of a full queue, 4 cycles apart.
	if ends := r.cycleOf(write); stats.WritePauses != 3 || ends > 91+3*32*4 {
		t.Errorf("the write ended in cycle %d after %d pauses", ends, stats.WritePauses)
	}
}
