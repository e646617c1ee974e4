package cpu_test

import (
	"slices"
	"testing"

	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func TestIssueLosesNoFractionOfAPicosecond(t *testing.T) {
	r := newRig(t)
	r.setup.Core.Width = 3
	r.run(slices.Repeat(each(trace.Load, 0), 3000)...)
	expect(r, "3000 instructions at three a cycle", r.spent[timeline.Compute], 1000*ns)
}

func TestLoadsOverlapWithinTheWindowAndTheMissesInFlight(t *testing.T) {
	for _, c := range []struct {
		name           string
		window, misses int
		want           units.Time
	}{
		{"all at once", 64, 8, 8*ns + latency},
		{"four misses at once", 64, 4, 4*ns + 2*latency},
		{"one miss at once", 64, 1, ns + 8*latency},
		{"two instructions at once", 2, 8, 4*(ns+latency) + ns},
		{"one instruction at once", 1, 8, 8 * (ns + latency)},
	} {
		r := newRig(t)
		r.setup.Core.Window, r.setup.Core.OutstandingMisses = c.window, c.misses
		expect(r, c.name, r.run(each(trace.Load, 0, 1, 2, 3, 4, 5, 6, 7)...), c.want)
	}
}

func TestStoresWaitOnlyForTheWriteBuffer(t *testing.T) {
	for slots, want := range map[int]units.Time{4: 4 * ns, 2: 2*ns + admission, 1: ns + 3*admission, 0: 4 * (ns + latency)} {
		r := newRig(t)
		r.setup.Core.WriteBuffer = slots
		expect(r, "four stores", r.run(each(trace.Store, 0, 1, 2, 3)...), want)
	}
}

func TestAFetchThatMissesStallsAndOneThatHitsIsFree(t *testing.T) {
	r := newRig(t).withCaches()
	expect(r, "time", r.run(each(trace.Fetch, 0, 0, 1, 0)...), 4*ns+2*((1+2+4)*ns+latency))
}

func TestAReferenceTouchesEachLineThatItOverlaps(t *testing.T) {
	r := newRig(t)
	r.run(trace.Ref{Kind: trace.Modify, Address: 63, Size: 66})
	expect(r, "reads", r.count(false, memory.Demand), 3)
	expect(r, "writes", r.count(true, memory.Demand), 3)
}

func TestABlockRequestIsOneTransferThatTheCoreWaitsFor(t *testing.T) {
	r := newRig(t)
	r.setup.Routes[0].Level = trace.Block
	expect(r, "time", r.run(trace.Ref{Kind: trace.Load, Size: 4096}, trace.Ref{Kind: trace.Store, Size: 512}), 2*latency)
	expect(r, "lines", [...]uint32{r.requests[0].Lines, r.requests[1].Lines}, [...]uint32{64, 8})
}

func TestATimeStampIsTheEarliestIssue(t *testing.T) {
	r := newRig(t)
	r.setup.Routes[0].Timed = true
	refs := each(trace.Load, 0, 1)
	refs[0].Time, refs[1].Time = 500*ns, 500*ns
	expect(r, "time", r.run(refs...), 502*ns+latency)
	expect(r, "idle", r.spent[timeline.Idle], 500*ns)
}
