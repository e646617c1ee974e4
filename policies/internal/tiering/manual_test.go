package tiering

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

// pinnedFake gives the pages that pins lists, as in "AB|C", their tier as the kernel would.
func pinnedFake(t pagingtest.Fataler, spec, pins string, frames ...int) *pagingtest.Fake {
	m := pagingtest.NewFake(t, spec, frames...)
	m.Policy = pinning{m.Policy.(*manual), strings.Split(pins, "|")}
	return m
}

type pinning struct {
	*manual
	pins []string
}

func (p pinning) Place(f paging.Fault) paging.TierID {
	f.Prefer = paging.TierID(slices.IndexFunc(p.pins, func(pages string) bool { return strings.Contains(pages, pagingtest.PageLetter(f.Page)) }))
	return p.manual.Place(f)
}

func TestManualEvictsWithinThePinnedTier(t *testing.T) {
	m := pinnedFake(t, "manual", "ABCDE|F", 3, 2, 1)
	m.Follow(t,
		step{"F A B C", "", "A B C | F |"},
		step{"D", "A", "B C D | F |"},
		step{"B E", "C", "B D E | F |"},
		step{"X Y", "X", "B D E | F | Y"},
	)
	if notes := m.Policy.(paging.Noter).Notes(); len(notes) != 2 || !strings.HasPrefix(notes[0], "tier0 was too small") || !strings.HasPrefix(notes[1], "tier2") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestManualPlacesUnpinnedPagesByItsRule(t *testing.T) {
	m := pinnedFake(t, "manual:unpinned=first-free", "A", 1, 1, 1)
	m.Follow(t, step{"W X Y Z", "Y", "W | X | Z"})
	if notes := m.Policy.(paging.Noter).Notes(); len(notes) != 1 || !strings.HasPrefix(notes[0], "no page was pinned") {
		t.Errorf("the notes are %q", notes)
	}
	m.Follow(t, step{"A", "W", "A | X | Z"})
	if err := pagingtest.EmptyFake(3).Start("manual:unpinned=first-free"); err == nil {
		t.Error("first-free is accepted on one tier")
	}
}

func TestManualPrefetchesReclaimsAndReleases(t *testing.T) {
	m := pinnedFake(t, "manual", "ABCD|XY", 2, 2)
	m.Follow(t,
		step{"X A ?B C", "B", "A C | X"},
		step{"-", "A", "C | X"},
		step{"?B B D", "C", "B D | X"},
		step{"+Y - - -", "Y X B", "D |"},
		step{"?A", "", "A D |"},
	)
	m.Policy.(paging.Releaser).Release(pagingtest.LetterPage('A'))
	m.Policy.(paging.Releaser).Release(pagingtest.LetterPage('D'))
	m.Follow(t, step{"", "", "|"}, step{"A B C", "A", "B C |"})
}

func TestManualIsAClockInEachTier(t *testing.T) {
	pins := []string{"ADGJMPSVY", "BEHKNQTWZ", "CFILORUX"}
	rapid.Check(t, func(t *rapid.T) {
		sizes, trace := rapid.SliceOfN(pagingtest.FrameCounts, 3, 3).Draw(t, "frames"), pagingtest.Traces.Draw(t, "trace")
		want := 0
		for tier, frames := range sizes {
			own := slices.DeleteFunc(slices.Clone(trace), func(a paging.Access) bool { return int(a.Page)%3 != tier })
			want += pagingtest.NewFake(t, "clock", frames).Run(own)
		}
		if m := pinnedFake(t, "manual", strings.Join(pins, "|"), sizes...); m.Run(trace) != want || m.Moves != 0 {
			t.Fatalf("%d faults and %d moves, want %d and none", m.Faults, m.Moves, want)
		}
	})
}
