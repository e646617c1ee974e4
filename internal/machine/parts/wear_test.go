package parts

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestWearEqualsACounterForEachLine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const base = 1 << 40
		var wear Wear
		counters := make([]uint64, 5*spanLines)
		shares := make([]float64, len(counters))
		grain := rapid.SampledFrom([]uint64{1, blockLines, spanLines})
		for range rapid.IntRange(0, 12).Draw(t, "writes") {
			first := rapid.Uint64Max(2).Draw(t, "first")*grain.Draw(t, "grain") + rapid.Uint64Max(1).Draw(t, "offset")
			n := rapid.Uint64Range(1, 2).Draw(t, "n") * grain.Draw(t, "grain")
			share := rapid.SampledFrom([]float64{1, 1, 0, 0.25}).Draw(t, "share")
			wear.AddShare(base+first, n, share)
			for line := first; line < first+n; line++ {
				counters[line]++
				shares[line] += share
			}
			if rapid.Bool().Draw(t, "summed early") {
				wear.Summary()
			}
		}
		var runs []WearRun
		for line, writes := range counters {
			switch {
			case writes == 0:
			case line > 0 && writes == counters[line-1] && shares[line] == shares[line-1]:
				runs[len(runs)-1].Lines++
			default:
				runs = append(runs, WearRun{base + uint64(line), 1, writes, shares[line]})
			}
		}
		if got := slices.Collect(wear.Runs()); !slices.Equal(got, runs) {
			t.Fatalf("%+v, want %+v", got, runs)
		}
		var want WearSummary
		for line, writes := range counters {
			want.Total += writes
			want.Lines += min(writes, 1)
			if writes > want.Max {
				want.Max, want.Hottest = writes, base+uint64(line)
			}
		}
		if got := wear.Summary(); got != want {
			t.Fatalf("%+v, want %+v", got, want)
		}
	})
}

func TestWearCountsPast32Bits(t *testing.T) {
	var wear Wear
	wear.writes.add(0, 2*spanLines+blockLines+1, 1<<32-1)
	wear.Add(0, 2*spanLines+blockLines+1)
	wear.Add(7, 1)
	const lines = 2*spanLines + blockLines + 1
	if got, want := wear.Summary(), (WearSummary{Total: lines<<32 + 1, Max: 1<<32 + 1, Lines: lines, Hottest: 7}); got != want {
		t.Errorf("%+v, want %+v", got, want)
	}
}

func TestWearOfOneLineCountsPastAByte(t *testing.T) {
	var wear Wear
	wear.Add(0, blockLines)
	for writes := uint64(2); writes < 1000; writes++ {
		wear.Add(7, 1)
		want := []WearRun{{0, 7, 1, 1}, {7, 1, writes, float64(writes)}, {8, blockLines - 8, 1, 1}}
		if got := slices.Collect(wear.Runs()); !slices.Equal(got, want) {
			t.Fatalf("%+v, want %+v", got, want)
		}
	}
}

func TestScatteredWearEqualsACounterForEachLine(t *testing.T) {
	for _, span := range []uint64{20, 1 << 10, 1 << 16, 3 * zoneLines, 1 << 40} {
		var wear Wear
		want, random := map[uint64]uint64{}, rand.New(rand.NewPCG(span, 0))
		for i := range 20_000 {
			first, lines := random.Uint64N(span), 1+random.Uint64N(100)/99*blockLines
			wear.Add(first, lines)
			for line := first; line < first+lines; line++ {
				want[line]++
			}
			if i%7000 == 0 {
				wear.Summary()
			}
		}
		got, end := map[uint64]uint64{}, uint64(0)
		for run := range wear.Runs() {
			if run.First < end {
				t.Fatalf("below %d: %+v follows line %d", span, run, end-1)
			}
			for end = run.First; end < run.First+run.Lines; end++ {
				got[end] = run.Writes
			}
		}
		if !maps.Equal(got, want) {
			t.Errorf("below %d: the counts of %d lines differ from the %d wanted", span, len(got), len(want))
		}
	}
}
