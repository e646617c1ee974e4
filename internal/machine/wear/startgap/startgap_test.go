package startgap

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

// The slots are kept as an array, changed only by the moves that the leveller asks for.
func TestTheMappingIsOneToOneAtEveryStepAndTheMovesCarryTheData(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := Options{
			Lines: rapid.Uint64Range(1, 40).Draw(t, "lines"), Regions: rapid.Uint64Range(1, 50).Draw(t, "regions"),
			Interval: rapid.Uint64Range(1, 3).Draw(t, "interval"), Random: rapid.Bool().Draw(t, "random"), Seed: rapid.Uint64().Draw(t, "seed"),
		}
		const empty, past = math.MaxUint64, 2
		l := New(o)
		slots := make([]uint64, o.Lines+min(o.Regions, o.Lines)+past)
		for i := range slots {
			slots[i] = empty
		}
		for line := range o.Lines + past {
			slots[l.Slot(line)] = line
		}
		stride := rapid.Uint64Max(7).Draw(t, "stride")
		for step := range uint64(500) {
			for line := range o.Lines + past {
				if slots[l.Slot(line)] != line {
					t.Fatalf("step %d: line %d maps to slot %d of %v", step, line, l.Slot(line), slots)
				}
			}
			for slot, want := range slots {
				if got, held := l.Line(uint64(slot)); held != (want != empty) || held && got != want {
					t.Fatalf("step %d: slot %d of %v is said to hold %d, %v", step, slot, slots, got, held)
				}
			}
			line := step * stride % (o.Lines + past)
			slot, move, moved := l.Write(line)
			if slots[slot] != line || moved && (slots[move.To] != empty || line >= o.Lines) {
				t.Fatalf("step %d: line %d went to slot %d of %v, with move %v", step, line, slot, slots, move)
			}
			if moved {
				slots[move.To], slots[move.From] = slots[move.From], empty
			}
		}
	})
}

func TestAGapMovesDownAndWraps(t *testing.T) {
	l := New(Options{Lines: 3, Interval: 2})
	for i, want := range []Move{{2, 3}, {1, 2}, {0, 1}, {3, 0}, {2, 3}} {
		_, _, early := l.Write(0)
		if _, got, moved := l.Write(0); early || !moved || got != want {
			t.Errorf("move %d is %v, want %v after the second write", i, got, want)
		}
	}
}

func TestRegionsTileTheLinesEvenly(t *testing.T) {
	l := NewLayout(Options{Lines: 11, Regions: 3})
	for _, want := range []Region{{0, 0, 4, 0}, {1, 4, 4, 5}, {2, 8, 3, 10}} {
		if l.Region(want.Index) != want || l.RegionOf(want.First) != want || l.RegionOf(want.First+want.Lines-1) != want {
			t.Errorf("got %+v, want %+v", l.Region(want.Index), want)
		}
	}
}

func TestAPermutationOfAnySizeInverts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.Uint64Min(1).Draw(t, "size")
		p, n := NewPermutation(size, rapid.Uint64().Draw(t, "seed")), rapid.Uint64Max(size-1).Draw(t, "n")
		if place := p.Apply(n); place >= size || p.Invert(place) != n {
			t.Fatalf("%d goes to %d and back to %d", n, place, p.Invert(place))
		}
	})
}

func TestAPermutationScattersRunsAndStrides(t *testing.T) {
	const size, bins, each = 3 << 26, 64, 100
	p := NewPermutation(size, 1)
	for _, stride := range []uint64{1, 64, 1 << 14} {
		var counts [bins]float64
		for i := range uint64(bins * each) {
			counts[p.Apply(i*stride)/(size/bins)]++
		}
		chiSquared := 0.0
		for _, count := range counts {
			chiSquared += (count - each) * (count - each) / each
		}
		// With 63 degrees of freedom, chance exceeds this once in 1,000 times.
		if chiSquared > 103.4 {
			t.Errorf("stride %d: chi-squared is %v", stride, chiSquared)
		}
	}
}

func TestStateFollowsTheRegionsWritten(t *testing.T) {
	l := New(Options{Lines: 1 << 34, Regions: 1e9, Interval: 1, Random: true})
	for line := range uint64(1000) {
		l.Line(l.Slot(line << 20))
		l.Write(5)
	}
	if len(l.writes) != 1 {
		t.Errorf("%d regions have state", len(l.writes))
	}
}
