package memory_test

import (
	"slices"
	"testing"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// distinct gives DDR4 timings that differ enough for each rule to bind alone.
func distinct(tier *memory.Tier) {
	tier.Device.Timing = devices.Timing{
		Burst: 4, CL: 11, CWL: 9, RCD: 13, RP: 15, RAS: 40, RTP: 12, WR: 14,
		CCDS: 5, CCDL: 7, CCDLWrite: 8, RRDS: 3, RRDL: 6, FAW: 30, WTRS: 3, WTRL: 10, RTRS: 2,
		RFC: 300, REFI: 10000, CKE: 5, XP: 8,
	}
}

func wantCycles(t *testing.T, r *rig, kind parts.CommandKind, want ...units.Cycles) {
	t.Helper()
	if got := r.cycles(kind); !slices.Equal(got, want) {
		t.Errorf("%v in cycles %v, want %v", kind, got, want)
	}
}

func wantReports(t *testing.T, r *rig, want ...units.Cycles) {
	t.Helper()
	got := make([]units.Cycles, len(r.reached))
	for tag := range got {
		got[tag] = r.cycleOf(memory.Tag(tag))
	}
	if !slices.Equal(got, want) {
		t.Errorf("requests reported in cycles %v, want %v", got, want)
	}
}

// The first request's first command issues in cycle 1000. The second's is eligible one
// cycle early, on time, and one cycle late.
func TestEachRuleHoldsACommandUntilItsCycle(t *testing.T) {
	here, sameGroup, otherGroup, otherRank := ddr4(0, 0, 0, 0, 0), ddr4(0, 0, 1, 0, 0), ddr4(0, 1, 0, 0, 0), ddr4(1, 0, 0, 0, 0)
	otherRow, closed := ddr4(0, 0, 0, 1, 0), ddr4(0, 2, 0, 0, 0)
	read, write := (*rig).read, (*rig).write
	type access = func(*rig, units.PhysicalAddress, units.Cycles) memory.Tag
	for _, test := range []struct {
		rule     string
		first    access
		from     units.PhysicalAddress
		second   access
		to       units.PhysicalAddress
		command  parts.CommandKind
		distance units.Cycles
	}{
		{"ccd_l", read, here, read, sameGroup, parts.Read, 7},
		{"ccd_s, reads", read, here, read, otherGroup, parts.Read, 5},
		{"rank switch", read, here, read, otherRank, parts.Read, 4 + 2},
		{"ccd_l_write", write, here, write, sameGroup, parts.Write, 8},
		{"ccd_s, writes", write, here, write, otherGroup, parts.Write, 5},
		{"burst", write, here, write, otherRank, parts.Write, 4},
		{"read to write", read, here, write, otherGroup, parts.Write, 11 + 4 + 2 - 9},
		{"read to write, other rank", read, here, write, otherRank, parts.Write, 11 + 4 + 2 - 9},
		{"wtr_l", write, here, read, sameGroup, parts.Read, 9 + 4 + 10},
		{"wtr_s", write, here, read, otherGroup, parts.Read, 9 + 4 + 3},
		{"write to read, other rank", write, here, read, otherRank, parts.Read, 9 + 4 + 2 - 11},
		{"rtp", read, here, read, otherRow, parts.Precharge, 12},
		{"wr", write, here, read, otherRow, parts.Precharge, 9 + 4 + 14},
		{"ras", read, closed, read, ddr4(0, 2, 0, 1, 0), parts.Precharge, 40},
		{"rrd_l", read, closed, read, ddr4(0, 2, 1, 0, 0), parts.Activate, 6},
		{"rrd_s", read, closed, read, ddr4(0, 3, 0, 0, 0), parts.Activate, 3},
	} {
		for late := units.Cycles(-1); late <= 1; late++ {
			r := newRig(t, tierOf("ddr4-2400", distinct))
			for _, address := range []units.PhysicalAddress{here, sameGroup, otherGroup, otherRank} {
				r.read(address, 0)
			}
			test.first(r, test.from, 999)
			test.second(r, test.to, 999+test.distance+late)
			r.finish()
			cycles := r.cycles(test.command)
			if got, want := cycles[len(cycles)-1], 1000+test.distance+max(late, 0); got != want {
				t.Errorf("%s, eligible %+d: %v in cycle %d, want %d", test.rule, late, test.command, got, want)
			}
		}
	}
}

func TestIsolatedReadsOfAClosedBankAHitAndAConflict(t *testing.T) {
	for device, want := range map[string][3]units.Cycles{"ddr4-2400": {39, 22, 56}, "pcm-isscc12": {64, 16, 65}} {
		r := newRig(t, tierOf(device))
		r.read(0, 0)
		r.read(64, 200)
		r.read(1<<18, 400)
		stats := r.finish()
		wantReports(t, r, want[0], 200+want[1], 400+want[2])
		if idle, _ := r.IdleLatency(0); idle != r.reached[0] || !near(stats.IdleReadNS, r.clock.Nanoseconds(float64(want[0]))) {
			t.Errorf("%s: idle latency %v and %v ns, want %d cycles", device, idle, stats.IdleReadNS, want[0])
		}
		if stats.RowHits != 1 || stats.Activates != 2 {
			t.Errorf("%s: %d hits and %d activates, want 1 and 2", device, stats.RowHits, stats.Activates)
		}
	}
}

func TestARequestBetweenEdgesWaitsForTheNext(t *testing.T) {
	r := newRig(t, tierOf("pcm-lee09"))
	r.submit(memory.Request{At: 1000, Waited: 4000})
	stats := r.finish()
	// The clock's period is 2.5 ns, and the read takes 1 + 22 + 5 + 4 cycles.
	if r.reached[0] != 2500+80_000 || stats.Reads.MeanNS != 80 || stats.Reads.AdmissionWaitNS != 4+1.5 {
		t.Errorf("done at %v with %+v", r.reached[0], stats.Reads)
	}
}

func TestAWindowHoldsFourActivatesOfARank(t *testing.T) {
	r := newRig(t, tierOf("ddr4-2400", distinct))
	for i := range 6 {
		r.read(ddr4(0, i%4, i/4, 0, 0), 0)
	}
	r.read(ddr4(1, 0, 0, 0, 0), 19)
	r.finish()
	wantCycles(t, r, parts.Activate, 1, 4, 7, 10, 20, 1+30, 4+30)
}

func TestRanksTakeTurnsToRefresh(t *testing.T) {
	r := newRig(t, tierOf("ddr4-2400", distinct))
	// This read has its row when the refresh falls due, so it finishes first.
	r.read(ddr4(0, 0, 0, 0, 0), 4994)
	r.read(ddr4(0, 1, 0, 0, 0), 4999)
	r.read(ddr4(1, 0, 0, 0, 0), 5100)
	r.finish()
	r.Stats(0, r.clock.Time(20001))
	wantCycles(t, r, parts.Precharge, 4995+40, 10000, 15000)
	wantCycles(t, r, parts.Refresh, 5035+15, 10015, 15015, 20000)
	wantCycles(t, r, parts.Activate, 4995, 5101, 5050+300)
	wantCycles(t, r, parts.Read, 4995+13, 5101+13, 5350+13)
}

func TestPowerDownCostsItsExitLatency(t *testing.T) {
	sleepy := func(tier *memory.Tier) {
		tier.Device.Ranks, tier.Options.PowerDownAfter = 1, 100*units.Nanosecond // 120 cycles
	}
	r := newRig(t, tierOf("ddr4-2400", distinct, sleepy))
	r.read(0, 0)
	r.read(64, 1000)
	// This one comes just after the rank has gone to sleep, and must wait for cke.
	r.read(128, 1145)
	r.finish()
	r.Stats(0, r.clock.Time(11000))
	wantReports(t, r, 1+13+15, 1001+8+15, 1144+5+8+15)
	// A refresh wakes the rank, which closes its row, refreshes and goes back to sleep.
	wantCycles(t, r, parts.PowerDown, 29+120, 1024+120, 1172+120, 10023+300)
	wantCycles(t, r, parts.PowerUp, 1001, 1144+5, 10000)
	wantCycles(t, r, parts.Refresh, 10000+8+15)
}

func TestPowerDownWaitsForWriteRecovery(t *testing.T) {
	r := newRig(t, tierOf("ddr4-2400", distinct, func(tier *memory.Tier) {
		tier.Device.Ranks, tier.Options.PowerDownAfter = 1, 1
	}))
	r.write(0, 0)
	r.finish()
	r.Stats(0, r.clock.Time(1000))
	wantCycles(t, r, parts.PowerDown, 1+13+9+4+14)
}

// Were idle time simulated refresh by refresh, this test would not end.
func TestMonthsOfIdleTimeCostNothing(t *testing.T) {
	for _, after := range []units.Time{0, units.Millisecond} {
		r := rigSetup{noLog: true}.build(t, tierOf("ddr4-2400", func(tier *memory.Tier) { tier.Options.PowerDownAfter = after }))
		const refreshes = 2_000_000_000_000
		const cycle = refreshes*9360/2 + 1000
		r.read(0, 0)
		r.read(0, cycle)
		stats := r.finish()
		want := units.Cycles(39)
		if after > 0 {
			want += 8
			if share := 1 - (420+8)/9360.0; !near(stats.PowerDownShare, share) {
				t.Errorf("powered down for %v of the time, want %v", stats.PowerDownShare, share)
			}
		}
		if got := r.cycleOf(1) - cycle; got != want || stats.Refreshes != refreshes {
			t.Errorf("a read took %d cycles after %d refreshes, want %d after %d", got, stats.Refreshes, want, refreshes)
		}
	}
}

func TestTimeStopsAtItsEnd(t *testing.T) {
	for _, device := range []string{"ddr4-2400", "cxl-ddr4", "pcm-lee09", "flat-pcm"} {
		r := rigSetup{noLog: true}.build(t, tierOf(device))
		for _, at := range []units.Time{units.EndOfTime - 1000, units.EndOfTime, unheard} {
			r.submit(memory.Request{At: at, Lines: 100, Write: true})
			r.submit(memory.Request{At: at, Address: 1 << 20, Lines: 100})
		}
		r.finish()
		if slices.Min(r.reached) != units.EndOfTime || slices.Max(r.reached) != units.EndOfTime || r.End() != units.EndOfTime {
			t.Errorf("%s: reported %v and ended at %v", device, r.reached, r.End())
		}
	}
}
