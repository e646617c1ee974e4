package tiering

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

func ticks(count int) string { return strings.Repeat(" . ", count) }

// Section 2.7: a page that five ticks find with R = 1, 1, 0, 0, 0.
func TestOrenCounterExample(t *testing.T) {
	pagingtest.NewFake(t, "nlevel-aging", 1).Follow(t,
		step{"A .", "", "A=10000000"},
		step{"A .", "", "A=11000000"},
		step{".", "", "A=01100000"},
		step{".", "", "A=00110000"},
		step{".", "", "A=00011000"},
	)
}

// Figure 6 has ten frames a level and five references to new pages. The first page
// keeps its level with 3 leading zeros, and moves to an empty level 2 as 00001000.
func TestOrenFigure6(t *testing.T) {
	const four = "A . B . C . D ."
	pagingtest.NewFake(t, "nlevel-aging:relevel=tick", 10, 10, 10).Follow(t,
		step{four, "", "A=00010000 B=00100000 C=01000000 D=10000000 |  |"},
		step{"E .", "", "B=00010000 C=00100000 D=01000000 E=10000000 | A=00001000 |"},
		// The figure ends here, having left 5 zeros in level 2. Equation 1 gives the rest.
		step{".", "", "C D E | A B |"},
		step{". .", "", "E | B C D | A"},
		step{"A .", "", "A | C D E | B"},
	)
	pagingtest.NewFake(t, "nlevel-aging", 10, 10, 10).Follow(t, step{four + " E .", "", "A B C D E |  |"})
}

func TestEquation1NamesTheLevelOfADisplacedPage(t *testing.T) {
	for _, c := range []struct {
		spec   string
		levels int
		// want has the level, from 1, for each count of leading zeros, from 0.
		want string
	}{
		{"nlevel-aging", 3, "222222233"},
		{"nlevel-aging:misdirect=true", 3, "333333322"},
		{"nlevel-aging", 4, "222223344"},
		{"nlevel-aging:misdirect=true", 4, "333332244"},
		{"nlevel-aging:bits=3", 3, "2223"},
		{"nlevel-aging:bits=12", 3, "2222222223333"},
	} {
		for zeros, want := range c.want {
			m := pagingtest.NewFake(t, c.spec, slices.Repeat([]int{1}, c.levels)...)
			m.Play("A" + ticks(zeros+1) + "B")
			if got := '1' + rune(m.TierOf(0)); got != want {
				t.Errorf("%s on %d levels sends %d zeros to level %c, want %c", c.spec, c.levels, zeros, got, want)
			}
		}
	}
}

func TestNLevelAgingInsertion(t *testing.T) {
	old := ticks(9)
	pagingtest.NewFake(t, "nlevel-aging", 2, 1, 1).Follow(t,
		step{"A . B . A . C", "", "A=10100000 C=00000000 | B=01000000 |"},
		// C's R bit counts, and a page displaced from level 2 cannot stay there.
		step{"D", "", "C D | A | B"},
		step{"E", "B", "D E | C | A"},
	)
	pagingtest.NewFake(t, "nlevel-aging", 1, 1, 1).Follow(t, step{"A" + old + "B" + old + "C", "", "C | B | A"})
	pagingtest.NewFake(t, "nlevel-aging:keep_full=false", 1, 1, 1).Follow(t, step{"A" + old + "B" + old + "C", "A", "C |  | B"})
}

func TestRelevellingInFullLevels(t *testing.T) {
	pagingtest.NewFake(t, "nlevel-aging:relevel=tick", 1, 1, 1).Follow(t,
		// All three belong in level 1, but none has a higher counter than its page.
		step{"A B C .", "", "C | B | A"},
		step{"A .", "", "A=11000000 | C=01000000 | B=01000000"},
		step{ticks(9), "", "A | C | B"},
	)
	// By the pseudo-code each page in turn sinks to the last level, and pushes out the one before.
	pagingtest.NewFake(t, "nlevel-aging:relevel=tick,keep_full=false", 2, 2, 1).Follow(t, step{"A . B" + ticks(9), "A", "|  | B"})
}

// On uniform references the hit ratio is the frames in use over the pages. Of ten
// pages at most eight have a counter above zero, so the pseudo-code skips level 2.
func TestNLevelHitRatiosOnUniformReferences(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	trace := make([]paging.Access, 30_000)
	for i := range trace {
		trace[i].Page = paging.PageID(source.IntN(100))
	}
	for spec, want := range map[string]float64{
		"nlevel-nru": 0.3, "nlevel-fifo": 0.3, "nlevel-aging": 0.3, "nlevel-aging:relevel=tick": 0.3,
		"nlevel-aging:misdirect=true": 0.3, "nlevel-aging:keep_full=false": 0.2,
	} {
		m := pagingtest.NewFake(t, spec, 10, 10, 10)
		m.TickEvery = 1
		// The tolerance is four standard deviations.
		if got := 1 - float64(m.Run(trace))/float64(len(trace)); math.Abs(got-want) > 0.011 {
			t.Errorf("%s hits %.3f of the time, want %.1f", spec, got, want)
		}
	}
}

// The second level is twice as slow, so its R bits last two ticks.
func TestNLevelNRU(t *testing.T) {
	for _, c := range []struct {
		ticks          int
		victim, layout string
	}{{1, "B", "D E | A C"}, {2, "A", "D E | B C"}} {
		pagingtest.NewFake(t, "nlevel-nru", 2, 2).Follow(t,
			step{"A B* C", "", "B C | A"},
			step{ticks(c.ticks) + "C D", "", "C D | A B"},
			step{"D* E", c.victim, c.layout},
		)
	}
}

func TestNLevelNRUClearsEachLevelAtItsOwnRate(t *testing.T) {
	m := pagingtest.NewFake(t, "nlevel-nru:interval=2", 1, 1, 1)
	var cleared [3]int
	for range 24 {
		m.Play("A B C .")
		for page := range paging.PageID(3) {
			if !m.Referenced(page) {
				cleared[m.TierOf(page)]++
			}
		}
	}
	if want := [3]int{12, 6, 4}; cleared != want {
		t.Errorf("24 ticks clear the levels %v times, want %v", cleared, want)
	}
}

func TestNLevelFIFO(t *testing.T) {
	pagingtest.NewFake(t, "nlevel-fifo", 2, 2).Follow(t,
		// Step 1.3.3.2: the first level is all referenced, so C passes it by.
		step{"A B C", "", "A B | C"},
		// Step 1.3.3.1, after A has had its second chance.
		step{"A D", "", "A D | B C"},
		step{"E", "B", "D E | A C"},
		// No level takes F, so the last has to.
		step{"A C F", "C", "D E | A F"},
		// No level takes the displaced D.
		step{"A G", "D", "E G | A F"},
	)
}

func TestOneLevelIsThePlainPolicy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count := pagingtest.FrameCounts.Draw(t, "frames")
		steps := pagingtest.Scripts("A", "A", "A", "A*", ".", "-", "+A").Draw(t, "script")
		for _, pair := range [][2]string{{"nlevel-nru", "nru"}, {"nlevel-fifo", "clock"}, {"nlevel-aging", "aging"}, {"nlevel-aging:bits=2", "aging:bits=2"}} {
			got, want := pagingtest.NewFake(t, pair[0], count).PlayPossible(steps), pagingtest.NewFake(t, pair[1], count).PlayPossible(steps)
			if !slices.Equal(got, want) {
				t.Fatalf("%s evicts %v, and %s %v", pair[0], got, pair[1], want)
			}
		}
	})
}
