package replacement_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

// A scanner is a policy in its textbook form, which may visit every page on a fault.
type scanner struct {
	policies.Pool
	pages    []policies.PageID
	counters map[policies.PageID]uint64
	pick     func(*scanner) int
	fold     func(counter uint64, referenced bool) uint64
	format   string
}

func (s *scanner) Insert(page policies.PageID) { s.pages, s.counters[page] = append(s.pages, page), 0 }

func (s *scanner) Victim() policies.PageID {
	i := s.pick(s)
	page := s.pages[i]
	s.Remove(page)
	return page
}

func (s *scanner) Remove(page policies.PageID) {
	s.pages = slices.DeleteFunc(s.pages, func(p policies.PageID) bool { return p == page })
}

func (s *scanner) Tick(periods uint64) {
	for range periods {
		for _, page := range s.pages {
			if s.fold != nil {
				s.counters[page] = s.fold(s.counters[page], s.ClearReferenced(page))
			}
		}
	}
}

func (s *scanner) Annotate(page policies.PageID) string {
	return fmt.Sprintf(s.format, s.counters[page])
}

func sweepTwice(s *scanner) int {
	for sweep := 0; ; sweep++ {
		for i, page := range s.pages {
			if !s.Referenced(page) && s.Dirty(page) == (sweep%2 == 1) {
				s.pages = slices.Concat(s.pages[i:], s.pages[:i])
				return 0
			}
			if sweep%2 == 1 {
				s.ClearReferenced(page)
			}
		}
	}
}

func weightIf(set bool, weight uint64) uint64 {
	if set {
		return weight
	}
	return 0
}

func lowestCounter(bonus uint64) func(*scanner) int {
	return func(s *scanner) int {
		standing := func(page policies.PageID) uint64 { return s.counters[page] + weightIf(s.Referenced(page), bonus) }
		return slices.Index(s.pages, slices.MinFunc(s.pages, func(a, b policies.PageID) int { return cmp.Compare(standing(a), standing(b)) }))
	}
}

// scanners are the models of some policies. Each is registered as "scanning-" and the policy's name.
var scanners = map[string]scanner{
	"enhanced-clock": {pick: sweepTwice},
	"nfu":            {format: "%d", pick: lowestCounter(1), fold: func(c uint64, r bool) uint64 { return c + weightIf(r, 1) }},
	"aging":          {format: "%08b", pick: lowestCounter(256), fold: func(c uint64, r bool) uint64 { return c/2 + weightIf(r, 128) }},
}

func init() {
	for name, model := range scanners {
		policies.RegisterReplacer(policies.Definition[struct{}]{Name: "scanning-" + name}, func(pool policies.Pool, _ struct{}) (policies.Replacer, error) {
			return &scanner{Pool: pool, counters: map[policies.PageID]uint64{}, pick: model.pick, fold: model.fold, format: model.format}, nil
		})
	}
	policies.RegisterReplacer(policies.Definition[struct{}]{Name: "scanning-nru"}, func(pool policies.Pool, _ struct{}) (policies.Replacer, error) {
		return pagingtest.NewScanningNRU(pool.Memory), nil
	})
}

func TestShortcutsPickTheVictimsOfAFullScan(t *testing.T) {
	for name := range scanners {
		rapid.Check(t, func(t *rapid.T) {
			sizes := rapid.SliceOfN(pagingtest.FrameCounts, 2, 2).Draw(t, "frames")
			steps := pagingtest.Scripts("A", "A", "A", "A*", "A*", ".", "-", "+A").Draw(t, "script")
			for _, role := range []string{"%s", "%s:placement=cascade", "predict-migrate:base=%s"} {
				got := pagingtest.NewFake(t, fmt.Sprintf(role, name), sizes...).PlayPossible(steps)
				want := pagingtest.NewFake(t, fmt.Sprintf(role, "scanning-"+name), sizes...).PlayPossible(steps)
				if !slices.Equal(got, want) {
					t.Fatalf(role+" evicts %v, want %v", name, got, want)
				}
			}
		})
	}
}

func TestTicksLeaveTheBitsAndCountersOfAFullScan(t *testing.T) {
	for _, name := range []string{"aging", "nfu", "nru"} {
		rapid.Check(t, func(t *rapid.T) {
			sizes := rapid.SliceOfN(pagingtest.FrameCounts, 2, 2).Draw(t, "frames")
			role := rapid.SampledFrom([]string{"%s", "%s:placement=cascade", "predict-migrate:base=%s"}).Draw(t, "role")
			got, want := pagingtest.NewFake(t, fmt.Sprintf(role, name), sizes...), pagingtest.NewFake(t, fmt.Sprintf(role, "scanning-"+name), sizes...)
			// Frequent ticks let counters fade to zero, and some ticks stand for many periods.
			for range 2 {
				pagingtest.WantSameSteps(t, got, want, pagingtest.Scripts("A", "A*", ".", ".", "-", "+A", "?A").Draw(t, "script"))
				periods := rapid.Uint64Range(1, 70).Draw(t, "periods")
				got.Tick(periods)
				want.Tick(periods)
			}
		})
	}
}
