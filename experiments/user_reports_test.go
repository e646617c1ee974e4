package experiments_test

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/trace"
)

// Each test here is something that users of other memory simulators reported.

// The cycles of ddr4-2400 and pcm-isscc12, in nanoseconds.
const ddr4Cycle, pcmCycle = 1 / 1.2, 2.5

// An idle DDR4 read of a closed bank takes a cycle in the queue, tRCD, CL and the burst.
// On PCM the link adds 10 cycles, and a write has CWL, the burst and its programming.
const (
	ddr4ClosedRead = 1 + 17 + 17 + 4
	pcmClosedRead  = 1 + 48 + 1 + 4 + 10
	pcmClosedWrite = 1 + 48 + 4 + 4 + 60 + 10
)

// timed takes lines of "ADDRESS READ|WRITE CYCLE".
func timed(lines ...string) trace.Source {
	return trace.Stream("requests", strings.NewReader(strings.Join(lines, "\n")))
}

// spaced returns such lines for addresses and cycles that rise evenly from 0.
func spaced(count int, operation string, stride, gap int) []string {
	lines := make([]string, count)
	for i := range lines {
		lines[i] = fmt.Sprintf("%#x %s %d", i*stride, operation, i*gap)
	}
	return lines
}

// ramulator issue 106: it was not said how requests are paced.
func TestReportedPacingFollowsTimeStamps(t *testing.T) {
	// A simulator that ticked through the longer gap, 7 hours, would never finish.
	for _, gap := range []int{1e6, 1e13} {
		r := simulate(t, system(t, "pcm-isscc12"), timed(spaced(2, "READ", 1<<16, gap)...))
		expect(t, "time", r.TimeNS, float64(gap+pcmClosedRead)*pcmCycle)
		if !r.Traces[0].UsedTimestamps {
			t.Error("the result does not state the pacing")
		}
	}
	// Nor would one that issued each refresh, of which two ranks need one every 4680 cycles.
	const gap = 4680*1e9 + 2000
	r := simulate(t, system(t, "ddr4-2400"), timed(spaced(2, "READ", 64, gap)...))
	expect(t, "time on DDR4", r.TimeNS, (gap+ddr4ClosedRead)*ddr4Cycle)
	expect(t, "refreshes", r.Tiers[0].Refreshes, 1e9)

	// Back to back, the second bank's activate waits only tRRD.
	r = simulate(t, system(t, "pcm-isscc12", "trace.timestamps=false"), timed(spaced(2, "READ", 1<<16, 1e6)...))
	expect(t, "time without stamps", r.TimeNS, (4+pcmClosedRead)*pcmCycle)
	if r.Traces[0].UsedTimestamps {
		t.Error("the result claims time stamps")
	}
}

// scarab pull 54: addresses aliased because their high bits were dropped.
func TestReportedAddressesDoNotAlias(t *testing.T) {
	cfg := system(t, "ddr4-2400")
	_, err := experiments.Run(t.Context(), cfg, timed("0x0 READ 0", "0x400000000 READ 100"))
	if !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), "0x400000000") {
		t.Errorf("an address at the capacity gives %v", err)
	}
	// The top bit alone makes another row, and the last line is in range.
	r := simulate(t, cfg, timed("0x0 READ 0", "0x200000000 READ 100", "0x3ffffffc0 READ 200"))
	expect(t, "activates", r.Tiers[0].Activates, 3)
}

// ramulator issue 68, DRAMSim2 issue 29: only reads got a latency.
func TestReportedWritesHaveTwoTimes(t *testing.T) {
	pcm := simulate(t, system(t, "pcm-isscc12"), timed("0x0 WRITE 0")).Tiers[0]
	expect(t, "time to acceptance", *pcm.WriteAdmissionWaitNS, 0)
	expect(t, "time to completion", *pcm.WriteLatency.Mean, pcmClosedWrite*pcmCycle)

	// In a queue of one, a second write waits until the first has its command, after tRCD.
	cfg := system(t, "pcm-isscc12", "tiers.pcm.write_queue=1", "tiers.pcm.idle_writes=0")
	pcm = simulate(t, cfg, timed(spaced(2, "WRITE", 1<<16, 0)...)).Tiers[0]
	expect(t, "mean time to acceptance", *pcm.WriteAdmissionWaitNS, (1+48)*pcmCycle/2)
}

// ramulator2 issue 100: latency could not be explained, and writes below the watermark never issued.
func TestReportedQueueingIsApartAndFewWritesIssue(t *testing.T) {
	// Of two reads of one row, the first has its activate at cycle 1, and the second
	// its read tRCD and tCCD_L later.
	dram := simulate(t, system(t, "ddr4-2400"), timed(spaced(2, "READ", 64, 0)...)).Tiers[0]
	expect(t, "queueing", *dram.ReadQueueNS, (1+(1+17+6))*ddr4Cycle/2)
	expect(t, "service", *dram.ReadLatency.Mean-*dram.ReadQueueNS, ((17+17+4)+(17+4))*ddr4Cycle/2)

	pcm := simulate(t, system(t, "pcm-isscc12"), timed(spaced(3, "WRITE", 64, 10)...)).Tiers[0]
	expect(t, "lines written", pcm.LineWrites, 3)
	expect(t, "wear", pcm.Wear.TotalLineWrites, 3)
	expect(t, "lines worn", pcm.Wear.LinesWritten, 3)
}

// ramulator2 issue 109, DRAMSim2 issue 59: latency seemed too low to one user and too high to another.
func TestReportedIdleLatencyStandsBesideLoaded(t *testing.T) {
	// Ten reads at once need ten rows of a bank, tRC apart.
	r := simulate(t, system(t, "ddr4-2400"), timed(spaced(10, "READ", 1<<18, 0)...))
	expect(t, "idle latency", r.Tiers[0].IdleReadLatencyNS, ddr4ClosedRead*ddr4Cycle)
	expect(t, "loaded latency", *r.Tiers[0].ReadLatency.Mean, (ddr4ClosedRead+4.5*56)*ddr4Cycle)
	text := report.Run(r)
	for _, want := range []string{"32.5 ns", "idle", "queue"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

// ramulator issue 16: means were printed as zero beside large sums.
func TestReportedMeansMatchTheirSums(t *testing.T) {
	// Reads of one row, far apart: the first finds it closed, and a hit saves tRCD.
	for _, mode := range []struct {
		settings      []string
		reads, cycles float64
	}{
		{nil, 10, ddr4ClosedRead + 9*22},
		{[]string{"trace.limit=4"}, 4, ddr4ClosedRead + 3*22},
		{[]string{"trace.warmup=3"}, 7, 7 * 22},
		{[]string{"tiers.dram.row_policy=closed"}, 10, 10 * ddr4ClosedRead},
		{[]string{"core.enabled=true"}, 10, ddr4ClosedRead + 9*22},
	} {
		r := simulate(t, system(t, "ddr4-2400", mode.settings...), timed(spaced(10, "READ", 64, 300)...))
		dram, what := r.Tiers[0], fmt.Sprint("with ", mode.settings)
		expect(t, "reads "+what, float64(dram.LineReads), mode.reads)
		expect(t, "their sum "+what, *dram.ReadLatency.Mean*mode.reads, mode.cycles*ddr4Cycle)
		if dram.WriteLatency != (experiments.Latency{}) || dram.WriteAdmissionWaitNS != nil {
			t.Errorf("%s, no writes have the latency %+v", what, dram.WriteLatency)
		}
	}
	unusedTier := system(t, "ddr4-2400", "tier_order=dram,pcm", "tiers.pcm.size=1GiB", "tiers.pcm.device=pcm-lee09")
	text := report.Run(simulate(t, unusedTier, timed("0x0 READ 0")))
	if !regexp.MustCompile(`latency, mean +32\.5 ns +(-|n/a)\n`).MatchString(text) {
		t.Errorf("with no reads of PCM:\n%s", text)
	}
}

// DRAMsim3 issue 18 and pull 49: energy and power agreed only if a cycle was 1 ns.
func TestReportedEnergyIsPowerTimesTime(t *testing.T) {
	for _, gigahertz := range []float64{1.2, 0.4} {
		cfg := system(t, "ddr4-2400", fmt.Sprintf("devices.ddr4-2400.clock=%vGHz", gigahertz))
		r := simulate(t, cfg, timed("0x0 READ 900"))
		expect(t, "time", r.TimeNS, (900+ddr4ClosedRead)/gigahertz)
		// Eight chips at 1.2 V. Both ranks draw 34 mA, but one draws 43 from its activate on.
		nanojoules := func(milliamps, cycles float64) float64 { return 8 * 1.2 * milliamps / 1000 * cycles / gigahertz }
		energy := r.Tiers[0].Energy
		expect(t, "background energy", energy.Background, nanojoules(2*34, 900+ddr4ClosedRead)+nanojoules(43-34, ddr4ClosedRead-1))
		expect(t, "read energy", energy.Read, nanojoules(135-43, 4))
		expect(t, "activate energy", energy.Activate, nanojoules(48-43, 39)+nanojoules(48-34, 17))
	}
}

// ramulator issue 48: a tiny trace was replayed without end.
func TestReportedTinyTracesEndAtOnce(t *testing.T) {
	for _, preset := range []string{"hybrid", "ddr4-2400"} {
		expect(t, "references on "+preset, simulate(t, system(t, preset), timed("0x0 READ 0")).References, 1)
		if _, err := experiments.Run(t.Context(), system(t, preset), timed()); !errors.Is(err, experiments.ErrInput) {
			t.Errorf("an empty trace on %s gives %v", preset, err)
		}
	}
}

// DRAMsim3 issue 20: runs stopped at 100,000 cycles.
func TestReportedRunsGoToTheEndOrSayWhyNot(t *testing.T) {
	for limit, reads := range map[int]int{0: 4, 4: 4, 3: 3} {
		cfg := system(t, "pcm-isscc12", "trace.limit="+strconv.Itoa(limit))
		r := simulate(t, cfg, timed(spaced(4, "READ", 1<<16, 100_000)...))
		expect(t, "time", r.TimeNS, float64((reads-1)*100_000+pcmClosedRead)*pcmCycle)
		if cut := reads < 4; r.Traces[0].CutByLimit != cut || strings.Contains(strings.Join(r.Notes, " "), "limit") != cut {
			t.Errorf("with a limit of %d: %+v, %q", limit, r.Traces[0], r.Notes)
		}
	}
}

// ramulator2 issue 88: requests in flight at the end had no energy.
func TestReportedRequestsInFlightAreCounted(t *testing.T) {
	// The trace ends at cycle 0, with every request still queued.
	requests := append(spaced(20, "READ", 64, 0), spaced(7, "WRITE", 64, 0)...)
	dram := simulate(t, system(t, "ddr4-2400"), timed(requests...)).Tiers[0]
	expect(t, "reads", dram.LineReads, 20)
	expect(t, "writes", dram.LineWrites, 7)
	const burstPerMilliamp = 8 * 1.2 / 1000 * 4 * ddr4Cycle
	expect(t, "read energy", dram.Energy.Read, 20*(135-43)*burstPerMilliamp)
	expect(t, "write energy", dram.Energy.Write, 7*(123-43)*burstPerMilliamp)
}

// DRAMsim3 issues 2 and 43: a full write queue held a write behind a read of its line for ever.
func TestReportedWriteBehindItsReadFinishes(t *testing.T) {
	for preset, tier := range map[string]string{"ddr4-2400": "tiers.dram.", "pcm-isscc12": "tiers.pcm."} {
		for _, depth := range []int{1, 2, 32} {
			// The write of A is the one that fills the queue, or comes after it.
			for _, others := range []int{depth - 1, depth, 20 * depth} {
				cfg := system(t, preset, fmt.Sprint(tier, "read_queue=", depth), fmt.Sprint(tier, "write_queue=", depth),
					fmt.Sprint(tier, "idle_writes=", depth-1))
				requests := append([]string{"0x40 READ 0"}, spaced(others, "WRITE", 1<<18, 0)...)
				got := simulate(t, cfg, timed(append(requests, "0x40 WRITE 0")...)).Tiers[0]
				what := fmt.Sprintf(" on %s at depth %d", preset, depth)
				expect(t, "reads"+what, got.LineReads, 1)
				expect(t, "writes"+what, got.LineWrites, uint64(others+1))
			}
		}
	}
}

// ramulator pull 72: writes waited for a nearly full queue even on an idle channel.
func TestReportedLoneWriteCompletes(t *testing.T) {
	// By default it goes at once, long before the read that ends the silence.
	cfg := system(t, "pcm-isscc12", "tiers.pcm.idle_writes=0")
	pcm := simulate(t, cfg, timed("0x0 WRITE 0", "0x10000 READ 1000000")).Tiers[0]
	expect(t, "its latency", *pcm.WriteLatency.Mean, pcmClosedWrite*pcmCycle)

	// A controller that is set to hold writes back still issues it at the end.
	r := simulate(t, system(t, "pcm-isscc12"), timed("0x0 WRITE 0"))
	expect(t, "time", r.TimeNS, pcmClosedWrite*pcmCycle)
	expect(t, "wear", r.Tiers[0].Wear.TotalLineWrites, 1)
}
