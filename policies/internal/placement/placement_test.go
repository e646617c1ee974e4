package placement_test

import (
	"testing"

	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

type step = pagingtest.Step

func TestPoolFillsTheFastestTierFirst(t *testing.T) {
	pagingtest.NewFake(t, "lru", 2, 2).Follow(t,
		step{"A B C", "", "A B | C"},
		step{"D A B E", "C", "A B | D E"},
		step{"- -", "D A", "B | E"},
		step{"F", "", "B F | E"},
	)
}

func TestInterleaveFillsTheTiersInTurn(t *testing.T) {
	pagingtest.NewFake(t, "fifo:placement=interleave", 3, 1, 2).Follow(t,
		step{"A B C D", "", "A D | B | C"},
		step{"E F", "", "A D F | B | C E"},
		step{"G H", "A B", "D F G | H | C E"},
	)
}

func TestCascadePassesVictimsDown(t *testing.T) {
	m := pagingtest.NewFake(t, "lru:placement=cascade", 2, 2, 1)
	m.Follow(t,
		step{"A B A C", "", "A C | B |"},
		step{"D B E", "", "D E | B C | A"}, // A hit renews B in its own tier.
		step{"F", "A", "E F | C D | B"},
		step{"- -", "B C", "E F | D |"},
		step{"G", "", "F G | D E |"},
	)
	if m.Moves != 7 {
		t.Errorf("%d moves, want 7", m.Moves)
	}
}

func TestCascadeTicksEveryTier(t *testing.T) {
	pagingtest.NewFake(t, "nfu:placement=cascade", 1, 1).Follow(t, step{"A . B . A B . A .", "", "B=2 | A=2"})
}

func TestPreferredTierIsUsedWhileItHasAFreeFrame(t *testing.T) {
	for _, spec := range []string{"fifo", "fifo:placement=interleave", "fifo:placement=cascade", "predict-migrate"} {
		m := pagingtest.NewFake(t, spec, 2, 1)
		for page := range policies.PageID(2) {
			m.Load(policies.Fault{Access: policies.Access{Page: page}, Prefer: 1, Prefetch: true})
		}
		m.Follow(t, step{"", "", "B | A"})
	}
}

func TestExpendablePagesGoFirstUntilUsed(t *testing.T) {
	for _, name := range pagingtest.PlainNames() {
		for _, spec := range []string{name, "predict-migrate:base=" + name} {
			m := pagingtest.NewFake(t, spec, 1, 4)
			// The tick must not hide that C was used.
			m.Follow(t, step{"A B ?C ?D ?E C . F", "D", "A | B C E F"}, step{"-", "E", "A | B C F"})
		}
	}
	pagingtest.NewFake(t, "fifo", 3).Follow(t, step{"A ?B C B D", "A", "B C D"}, step{"- - -", "C B D", ""})
	pagingtest.NewFake(t, "fifo:placement=cascade", 1, 2).Follow(t, step{"A ?B C", "", "C | A B"}, step{"D", "B", "D | A C"})
}

func TestAPrefetchIsNoReference(t *testing.T) {
	pagingtest.NewFake(t, "clock", 3).Follow(t, step{"A +B C D", "B", "A C D"})
	pagingtest.NewFake(t, "lru", 3).Follow(t, step{"A +B C D", "A", "B C D"})
	pagingtest.NewFake(t, "lfu", 3).Follow(t, step{"+A ?B A B B", "", "A=1 B=2"})
	pagingtest.NewFake(t, "arc", 3).Follow(t, step{"+A ?B A B B", "", "A=T1 B=T2"}, step{"C D +A", "A C", "A=T1 B=T2 D=T1"})
	pagingtest.NewFake(t, "2q", 4).Follow(t, step{"A B C D E +A A", "A B", "A=A1in C=A1in D=A1in E=A1in"})
	pagingtest.NewFake(t, "lirs", 4).Follow(t, step{"A B +C C", "", "A=LIR B=LIR C=HIR"})
	pagingtest.NewFake(t, "clock-pro", 4).Follow(t, step{"A B +C D C E", "D", "A=hot B=hot C=test E=test"})
	pagingtest.NewFake(t, "predict-migrate", 1, 1).Follow(t, step{"+A", "", "A=+0.00r |"})
}
