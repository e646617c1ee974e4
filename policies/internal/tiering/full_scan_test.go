package tiering

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

// A scanningLevel is a level of nlevel-aging that visits all its pages at every step.
type scanningLevel struct {
	policy *nlevelAging
	tier   paging.TierID
	pages  []paging.PageID
	// before has the counters as they were before the shift.
	before map[paging.PageID]uint64
}

func (l *scanningLevel) Insert(page paging.PageID) { l.pages = append(l.pages, page) }

func (l *scanningLevel) Victim() paging.PageID {
	page := l.lowest()
	l.Remove(page)
	return page
}

func (l *scanningLevel) Remove(page paging.PageID) {
	l.pages = slices.DeleteFunc(l.pages, func(p paging.PageID) bool { return p == page })
}

func (l *scanningLevel) Tick(uint64) {
	for _, page := range l.pages {
		if l.policy.memory.ClearReferenced(page) {
			l.policy.counters.Credit(page)
		}
		l.before[page] = l.policy.counters.Get(page)
	}
}

func (l *scanningLevel) lowest() paging.PageID {
	return slices.MinFunc(l.pages, func(a, b paging.PageID) int { return cmp.Compare(l.policy.standing(a), l.policy.standing(b)) })
}

// shifted relevels the pages whose counter the shift has changed.
func (l *scanningLevel) shifted() {
	for _, page := range l.pages {
		if n := l.policy; n.relevels() && l.before[page] != 0 && n.home(page) != l.tier {
			n.misplaced = append(n.misplaced, page)
		}
	}
}

func TestNLevelAgingKeepsThePagesOfAFullScan(t *testing.T) {
	for _, spec := range []string{"nlevel-aging", "nlevel-aging:bits=2,keep_full=false", "nlevel-aging:interval=2", "nlevel-aging:bits=3,relevel=tick"} {
		rapid.Check(t, func(t *rapid.T) {
			sizes := rapid.SliceOfN(pagingtest.FrameCounts, 3, 3).Draw(t, "frames")
			got, want := pagingtest.NewFake(t, spec, sizes...), pagingtest.NewFake(t, spec, sizes...)
			plain := want.Policy.(*nlevelAging)
			for i := range plain.levels {
				plain.levels[i] = &scanningLevel{policy: plain, tier: paging.TierID(i), before: map[paging.PageID]uint64{}}
				plain.areas[i] = placement.NewArea(want, plain.levels[i])
			}
			pagingtest.WantSameSteps(t, got, want, pagingtest.AnySteps.Draw(t, "script"))
		})
	}
}

func TestNLevelNRUKeepsThePagesOfAFullScan(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes := rapid.SliceOfN(pagingtest.FrameCounts, 1, 3).Draw(t, "frames")
		got, want := pagingtest.NewFake(t, "nlevel-nru", sizes...), pagingtest.NewFake(t, "nlevel-nru", sizes...)
		plain := want.Policy.(*nlevelNRU)
		for i := range plain.areas {
			plain.areas[i] = placement.NewArea(want, pagingtest.NewScanningNRU(placement.ForTier(want, paging.TierID(i))))
		}
		pagingtest.WantSameSteps(t, got, want, pagingtest.AnySteps.Draw(t, "script"))
	})
}
