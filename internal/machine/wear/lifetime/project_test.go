package lifetime

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/internal/machine/parts"
)

const (
	lines16GiB = 1 << 28
	lines1TiB  = 1 << 34
)

func runs(runs ...parts.WearRun) iter.Seq[parts.WearRun] { return slices.Values(runs) }

func project(t testing.TB, m Memory, pattern iter.Seq[parts.WearRun]) Projection {
	t.Helper()
	p, ok := Project(m, pattern)
	if !ok {
		t.Fatal("the memory never fails")
	}
	return p
}

// near returns the relative error, and reports it if it is above a tolerance.
func near(t *testing.T, what string, got, want, tolerance float64) float64 {
	t.Helper()
	off := math.Abs(got/want - 1)
	if !(off <= tolerance) {
		t.Errorf("%s: projected %g, want %g: off by %.2f%%", what, got, want, 100*off)
	}
	return off
}

func TestProjectionMatchesEveryWriteSimulated(t *testing.T) {
	var worst float64
	for i, c := range []struct {
		lines, regions, interval, spares uint64
		endurance                        float64
	}{
		{256, 1, 100, 0, 5_000}, // A stay in one slot is 25,600 writes.
		{256, 1, 100, 0, 40_000},
		{64, 1, 100, 0, 100_000},
		{256, 8, 100, 0, 20_000},
		{250, 3, 7, 0, 20_000},
		{64, 1, 1, 0, 20_000},
		{64, 64, 10, 0, 20_000},
		{1024, 4, 30, 0, 3_000},
		{256, 1, 100, 12, 10_000},
		{128, 4, 20, 64, 10_000},
	} {
		for j, pattern := range patterns {
			trace := traceOf(pattern, c.lines, 2003)
			for k, name := range levelers {
				if testing.Short() && (i+j)%len(levelers) != k {
					continue
				}
				m := Memory{Lines: c.lines, Endurance: c.endurance, Spares: c.spares, Leveler: levelerOf(name, c.lines, c.regions, c.interval)}
				got := project(t, m, patternOf(trace, c.lines))
				worst = max(worst, near(t, fmt.Sprintf("%s, %s, %+v", pattern, name, c), got.Median, bruteForce(m, trace, 0), 0.05))
			}
		}
	}
	t.Logf("worst error %.2f%%", 100*worst)
}

// A line that moves many times within a repeat leaves its writes in each slot by chance.
// A count near E then has a deviation of sqrt(E), and the worst of 257 slots is within four.
func TestOrderOfALongTraceMattersLessAsEnduranceGrows(t *testing.T) {
	const lines = 256
	for _, endurance := range []float64{1_000, 10_000} {
		var worst float64
		for _, pattern := range patterns[:2] {
			trace := traceOf(pattern, lines, 200_000)
			for _, interval := range []uint64{1, 100} {
				m := Memory{Lines: lines, Endurance: endurance, Leveler: levelerOf("random-start-gap", lines, 1, interval)}
				got := project(t, m, patternOf(trace, lines)).Median
				worst = max(worst, near(t, pattern, got, bruteForce(m, trace, 0), 4/math.Sqrt(endurance)))
			}
		}
		t.Logf("worst error at an endurance of %g: %.2f%%", endurance, 100*worst)
	}
}

func TestProjectionMatchesManySimulatedDevices(t *testing.T) {
	const lines, population = 32, 1000
	var worst float64
	for i, c := range []struct {
		regions, interval, spares uint64
		variation                 float64
	}{{1, 10, 0, 0.1}, {4, 10, 3, 0.2}, {1, 100, 1, 0.15}, {2, 3, 16, 0.5}} {
		for j, pattern := range patterns {
			trace := traceOf(pattern, lines, 53)
			for k, name := range levelers {
				if testing.Short() && (i != j || (i+1)%len(levelers) != k) {
					continue
				}
				m := Memory{lines, 1000, c.variation, c.spares, levelerOf(name, lines, c.regions, c.interval)}
				lives := make([]float64, population)
				for seed := range lives {
					lives[seed] = bruteForce(m, trace, uint64(seed))
				}
				slices.Sort(lives)
				got, what := project(t, m, patternOf(trace, lines)), fmt.Sprintf("%s, %s, %+v", pattern, name, c)
				worst = max(worst,
					near(t, what+", low", got.Low, lives[population/20], 0.05),
					near(t, what+", median", got.Median, lives[population/2], 0.05),
					near(t, what+", high", got.High, lives[population*19/20], 0.05))
			}
		}
	}
	t.Logf("worst error %.2f%%", 100*worst)
}

// If the gap moves only between repeats, the order of writes cannot matter, and the wear must be exact.
func TestWearOfEverySlotIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lines := rapid.Uint64Range(1, 12).Draw(t, "lines")
		trace := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) write {
			return write{rapid.Uint64Max(lines-1).Draw(t, "line"), float64(rapid.IntRange(0, 4).Draw(t, "quarters")) / 4}
		}), 1, 8).Draw(t, "trace")
		interval := uint64(len(trace)) * rapid.Uint64Range(2, 4).Draw(t, "repeats per move")
		m := Memory{Lines: lines, Endurance: 1e6, Leveler: levelerOf("start-gap", lines, 1, interval)}
		m.Leveler.MoveWear = 0.5
		repeats := rapid.IntRange(1, 2000).Draw(t, "repeats")
		d := newDevice(m, 0)
		for range repeats {
			for _, w := range trace {
				d.write(w)
			}
		}
		var got, want []float64
		for _, left := range d.left {
			want = append(want, m.Endurance-left)
		}
		// Just after the last write, so that a move that it causes counts.
		newLoad(m, patternOf(trace, lines)).after(float64(repeats)+1e-9, func(wear float64, slots uint64) {
			got = append(got, slices.Repeat([]float64{math.Round(wear*1024) / 1024}, int(slots))...)
		})
		got = append(got, make([]float64, len(want)-len(got))...)
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) {
			t.Fatalf("wear is %v, want %v", got, want)
		}
	})
}

func TestLargeMemoriesMatchArithmetic(t *testing.T) {
	const endurance = 1e8
	hammer := runs(parts.WearRun{First: 5, Lines: 1, Writes: 1, Wear: 1})
	for _, lines := range []uint64{lines16GiB, lines1TiB} {
		all := runs(parts.WearRun{Lines: lines, Writes: 1, Wear: 1})
		firstOfAll := func(share float64) float64 {
			return endurance * distuv.Normal{Mu: 1, Sigma: 0.1}.Quantile(-math.Expm1(math.Log1p(-share)/float64(lines)))
		}
		varied := project(t, Memory{Lines: lines, Endurance: endurance, Variation: 0.1}, all)
		near(t, "the weakest line, low", varied.Low, firstOfAll(0.05), 1e-4)
		near(t, "the weakest line, median", varied.Median, firstOfAll(0.5), 1e-4)
		near(t, "the weakest line, high", varied.High, firstOfAll(0.95), 1e-4)

		spares := lines / 100
		for _, c := range []struct {
			name    string
			memory  Memory
			pattern iter.Seq[parts.WearRun]
			want    float64
		}{
			{"a line fails before the gap reaches it", Memory{Leveler: levelerOf("start-gap", lines, 1, 100)}, hammer, endurance},
			// Its region has 17 slots, and a tenth more writes.
			{"a small region shares the wear", Memory{Leveler: levelerOf("random-start-gap", lines, lines/16, 10)}, hammer, endurance * 17 / 1.1},
			{"one line uses every spare", Memory{Spares: spares}, hammer, endurance * float64(spares+1)},
			{"one line uses every varied spare", Memory{Spares: spares, Variation: 0.1}, hammer, endurance * float64(spares+1)},
			{"spares replace the weakest hundredth", Memory{Spares: spares, Variation: 0.1}, all, endurance * (1 - 0.232635)},
			{"a line past the end is not levelled", Memory{Leveler: levelerOf("random-start-gap", lines, lines/16, 10)},
				runs(parts.WearRun{First: lines - 1, Lines: 2, Writes: 1, Wear: 1}), endurance},
		} {
			c.memory.Lines, c.memory.Endurance = lines, endurance
			near(t, c.name, project(t, c.memory, c.pattern).Median, c.want, 1e-4)
		}
	}
}

func TestPlainProjectionIsTheHottestLine(t *testing.T) {
	got := project(t, Memory{Lines: 8, Endurance: 1e8}, runs(
		parts.WearRun{Lines: 2, Writes: 9, Wear: 2}, parts.WearRun{First: 2, Lines: 1, Writes: 3, Wear: 3}))
	if want := 1e8 / 3; got != (Projection{want, want, want}) {
		t.Errorf("%+v, want %v", got, want)
	}
}

func TestNoWearNeverFails(t *testing.T) {
	for _, m := range []Memory{{}, {Variation: 0.1}, {Spares: 1}, {Leveler: &Leveler{Layout: levelerOf("start-gap", 8, 1, 1).Layout, Interval: 1}}} {
		m.Lines, m.Endurance = 8, 1e8
		for _, pattern := range [][]parts.WearRun{nil, {{Lines: 1, Writes: 1}}, {{Lines: 1, Writes: 1, Wear: 1e-305}}} {
			if p, ok := Project(m, runs(pattern...)); ok {
				t.Errorf("%+v under %v fails at %+v", m, pattern, p)
			}
		}
	}
}

func BenchmarkProject(b *testing.B) {
	const written = 1 << 20
	pattern := func(yield func(parts.WearRun) bool) {
		for i := range uint64(written) {
			writes := 1 + 1000/(1+i*7919%written)
			if !yield(parts.WearRun{First: i * 3, Lines: 1, Writes: writes, Wear: float64(writes)}) {
				return
			}
		}
	}
	for _, lines := range []uint64{lines16GiB, lines1TiB} {
		for _, c := range []struct {
			name   string
			memory Memory
		}{
			{"plain", Memory{}},
			{"varied", Memory{Variation: 0.2, Spares: lines / 100}},
			{"random", Memory{Leveler: levelerOf("random-start-gap", lines, 1, 100)}},
			{"random-varied", Memory{Variation: 0.2, Spares: lines / 100, Leveler: levelerOf("random-start-gap", lines, 1, 100)}},
			{"regions-varied", Memory{Variation: 0.2, Spares: lines / 100, Leveler: levelerOf("random-start-gap", lines, lines/256, 100)}},
		} {
			b.Run(fmt.Sprintf("%dGiB/%s", lines>>24, c.name), func(b *testing.B) {
				c.memory.Lines, c.memory.Endurance = lines, 1e8
				b.ReportAllocs()
				for b.Loop() {
					project(b, c.memory, pattern)
				}
			})
		}
	}
}
