package policies

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// pinnedFake gives the pages that pins lists, as in "AB|C", their tier as the kernel would.
func pinnedFake(t fataler, spec, pins string, frames ...int) *fakeMemory {
	m := newFake(t, spec, frames...)
	m.policy = pinning{m.policy.(*manual), strings.Split(pins, "|")}
	return m
}

type pinning struct {
	*manual
	pins []string
}

func (p pinning) Place(f Fault) TierID {
	f.Prefer = TierID(slices.IndexFunc(p.pins, func(pages string) bool { return strings.Contains(pages, pageLetter(f.Page)) }))
	return p.manual.Place(f)
}

func TestManualEvictsWithinThePinnedTier(t *testing.T) {
	m := pinnedFake(t, "manual", "ABCDE|F", 3, 2, 1)
	m.follow(t,
		step{"F A B C", "", "A B C | F |"},
		step{"D", "A", "B C D | F |"},
		step{"B E", "C", "B D E | F |"},
		step{"X Y", "X", "B D E | F | Y"},
	)
	if notes := m.policy.(Noter).Notes(); len(notes) != 2 || !strings.HasPrefix(notes[0], "tier0 was too small") || !strings.HasPrefix(notes[1], "tier2") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestManualPlacesUnpinnedPagesByItsRule(t *testing.T) {
	m := pinnedFake(t, "manual:unpinned=first-free", "A", 1, 1, 1)
	m.follow(t, step{"W X Y Z", "Y", "W | X | Z"})
	if notes := m.policy.(Noter).Notes(); len(notes) != 1 || !strings.HasPrefix(notes[0], "no page was pinned") {
		t.Errorf("the notes are %q", notes)
	}
	m.follow(t, step{"A", "W", "A | X | Z"})
	if err := emptyFake(3).start("manual:unpinned=first-free"); err == nil {
		t.Error("first-free is accepted on one tier")
	}
}

func TestManualPrefetchesReclaimsAndReleases(t *testing.T) {
	m := pinnedFake(t, "manual", "ABCD|XY", 2, 2)
	m.follow(t,
		step{"X A ?B C", "B", "A C | X"},
		step{"-", "A", "C | X"},
		step{"?B B D", "C", "B D | X"},
		step{"+Y - - -", "Y X B", "D |"},
		step{"?A", "", "A D |"},
	)
	m.policy.(Releaser).Release(letterPage('A'))
	m.policy.(Releaser).Release(letterPage('D'))
	m.follow(t, step{"", "", "|"}, step{"A B C", "A", "B C |"})
}

func TestManualIsAClockInEachTier(t *testing.T) {
	pins := []string{"ADGJMPSVY", "BEHKNQTWZ", "CFILORUX"}
	rapid.Check(t, func(t *rapid.T) {
		sizes, trace := rapid.SliceOfN(frameCounts, 3, 3).Draw(t, "frames"), traces.Draw(t, "trace")
		want := 0
		for tier, frames := range sizes {
			own := slices.DeleteFunc(slices.Clone(trace), func(a Access) bool { return int(a.Page)%3 != tier })
			want += newFake(t, "clock", frames).run(own)
		}
		if m := pinnedFake(t, "manual", strings.Join(pins, "|"), sizes...); m.run(trace) != want || m.moves != 0 {
			t.Fatalf("%d faults and %d moves, want %d and none", m.faults, m.moves, want)
		}
	})
}
