package replacement

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies/internal/pagingtest"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

func crawOf(m *pagingtest.Fake) *craw { return m.Policy.(*placement.Pooled).Area.Replacer.(*craw) }

func wantTargets(t *testing.T, m *pagingtest.Fake, want ...float64) {
	t.Helper()
	for i, area := range crawOf(m).areas {
		if area.target != want[i] {
			t.Fatalf("area %d has the target %v, want %v", i, area.target, want[i])
		}
	}
}

// Each area begins with a target of one frame, and a write costs 8 reads.
func TestCRAW(t *testing.T) {
	m := pagingtest.NewFake(t, "craw", 3)
	m.Follow(t,
		step{"A* B C", "", "A=W1 B=R C=R"},
		// The read area is over its target, so the oldest page stays.
		step{"D", "B", "A=W1 C=R D=R"},
		// The read hand finds C written, and the write hand finds A written again.
		step{"A* C* E", "D", "A=W2 C=W1 E=R"},
	)
	wantTargets(t, m, 1, 1, 1)
	m.Follow(t, step{"D", "E", "A=W2 C=W1 D=R"})
	wantTargets(t, m, 1+1.0/8, 1-1.0/16, 1-1.0/16)
	m.Follow(t,
		step{"F", "C", "A=W2 D=R F=R"},
		step{"C*", "D", "A=W2 C=W2 F=R"},
	)
	wantTargets(t, m, 0.5+1.0/8, 2-1.0/16, 0.5-1.0/16)
}

func TestCRAWSoft(t *testing.T) {
	pagingtest.NewFake(t, "craw-soft", 3).Follow(t,
		step{"A* B C", "", "A=T+W1 B=T C=T"},
		// A leaves the total area first, but the write area holds it.
		step{"D", "B", "A=W1 C=T D=T"},
		// C joins the write area and puts it over its target.
		step{"C* E", "A", "C=W1 D=T E=T"},
	)
}

func TestOnlyTheReadBitTellsAReadFromAWrite(t *testing.T) {
	const script = "A* B* C* A D"
	pagingtest.NewFake(t, "craw", 3).Follow(t, step{script, "B", "A=R C=W1 D=R"})
	pagingtest.NewFake(t, "craw-soft", 3).Follow(t, step{script, "A", "B=T+W1 C=T+W1 D=T"})
}

func TestCRAWCostRatio(t *testing.T) {
	for spec, step := range map[string]float64{"craw": 0.5, "craw:cost_ratio=4": 0.25, "craw-soft:cost_ratio=0.125": 2} {
		m := pagingtest.EmptyFake(3)
		m.SwapDevice.WriteLatency = 2 * m.SwapDevice.ReadLatency
		if err := m.Start(spec); err != nil {
			t.Fatal(err)
		}
		// The write area keeps A, which leaves room in the read history for C.
		m.Play("A* B C D - C")
		wantTargets(t, m, 1+step, 1-step/2, 1-step/2)
	}
}

// Only a write to a page that a write area let go is worth a whole frame.
func TestCRAWStepsAcrossAreas(t *testing.T) {
	m := pagingtest.NewFake(t, "craw", 3)
	m.Follow(t, step{"A - A*", "A", "A=W1"})
	wantTargets(t, m, 1+1.0/8, 1-1.0/16, 1-1.0/16)
	m = pagingtest.NewFake(t, "craw", 3)
	m.Follow(t, step{"A* - A", "A", "A=R"})
	wantTargets(t, m, 1-1.0/16, 1+1.0/8, 1-1.0/16)
}

func TestCRAWWithoutWritesIsClock(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count, steps := pagingtest.FrameCounts.Draw(t, "frames"), pagingtest.Scripts("A", "A", "A", "-", "+A", "?A").Draw(t, "script")
		want := pagingtest.NewFake(t, "clock", count).PlayPossible(steps)
		for _, spec := range []string{"craw", "craw-soft"} {
			if got := pagingtest.NewFake(t, spec, count).PlayPossible(steps); !slices.Equal(got, want) {
				t.Fatalf("%s evicts %v, and clock %v", spec, got, want)
			}
		}
	})
}

func TestCRAWKeepsItsBounds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count := pagingtest.FrameCounts.Draw(t, "frames")
		m := pagingtest.NewFake(t, rapid.SampledFrom([]string{"craw", "craw-soft", "craw:cost_ratio=0.3"}).Draw(t, "policy"), count)
		for _, s := range pagingtest.AnySteps.Draw(t, "script") {
			m.PlayPossible([]string{s})
			sum := 0.0
			for i, area := range crawOf(m).areas {
				if entries := area.ring.Len() + area.history.Len(); entries > count || area.target < 0 {
					t.Fatalf("area %d has %d entries and the target %v", i, entries, area.target)
				}
				sum += area.target
			}
			if math.Abs(sum-float64(count)) > 1e-9 {
				t.Fatalf("the targets add up to %v of %d frames", sum, count)
			}
		}
	})
}

func TestCRAWTakesAPrefetchForNoReference(t *testing.T) {
	m := pagingtest.NewFake(t, "craw", 3)
	m.Follow(t, step{"A* B C D - +C", "B C", "A=W1 C=R D=R"})
	wantTargets(t, m, 1, 1, 1)
}
