package tiering

import (
	"strings"
	"testing"

	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

func repeated(step string, count int) string { return strings.Repeat(" "+step+" ", count) }

func TestHeMem(t *testing.T) {
	pagingtest.NewFake(t, "hemem:sample_period=1", 1, 2).Follow(t,
		step{"A C" + repeated("B", 7) + ".", "", "A=1r0w | B=7r0w C=1r0w"},
		step{"B", "", "A | B C"},
		step{".", "", "B=8r0w | A=1r0w C=1r0w"},
		// A hot page never gives way to another.
		step{repeated("C*", 16) + ".", "", "B=8r0w | A=1r0w C=1r16w"},
		// The eighteenth sample of C halves every count.
		step{"C*", "", "B=4r0w | A=0r0w C=0r8w"},
		step{".", "", "C | A B"},
		step{"D", "A", "C | B D"},
	)
}

func TestHeMemPromotesWriteHotPagesFirst(t *testing.T) {
	for writes, want := range map[int]string{3: "B | A C", 4: "C | A B"} {
		pagingtest.NewFake(t, "hemem:sample_period=1", 1, 2).Follow(t, step{"A" + repeated("B", 8) + repeated("C*", writes) + ".", "", want})
	}
}

func TestHeMemEvictsColdPagesFirst(t *testing.T) {
	pagingtest.NewFake(t, "hemem:sample_period=1", 1, 2).Follow(t, step{"A" + repeated("B", 8) + "C D", "C", "A | B D"})
}

func TestHeMemCoolsAPageHoweverLongItWasIdle(t *testing.T) {
	for _, coolings := range []uint64{32, 64, 1 << 32} {
		m := pagingtest.NewFake(t, "hemem:sample_period=1", 1, 2)
		m.Play("A" + repeated("B", 8))
		m.Policy.(*hemem).coolings += coolings
		m.Follow(t, step{".", "", "A=0r0w | B=0r0w"})
	}
}
