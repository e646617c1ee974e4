package policies

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// scripts draws from the steps given, over a few pages so that they are reused.
func scripts(steps ...string) *rapid.Generator[[]string] {
	return rapid.Custom(func(t *rapid.T) []string {
		pages := rapid.IntRange(1, 26).Draw(t, "pages")
		one := rapid.Custom(func(t *rapid.T) string {
			page := pageLetter(PageID(rapid.IntRange(0, pages-1).Draw(t, "page")))
			return strings.ReplaceAll(rapid.SampledFrom(steps).Draw(t, "step"), "A", page)
		})
		return rapid.SliceOfN(one, 60, 300).Draw(t, "steps")
	})
}

var (
	traces = rapid.Map(scripts("A", "A*"), func(steps []string) []Access { return scriptTrace(strings.Join(steps, " ")) })
	// anySteps adds ticks, reclaims and prefetches.
	anySteps    = scripts("A", "A", "A", "A*", "A*", ".", "-", "+A", "?A")
	frameCounts = rapid.IntRange(1, 9)
)

// playPossible plays the steps that are possible at their turn, and returns their victims.
func (m *fakeMemory) playPossible(steps []string) []string {
	var victims []string
	m.foresee(scriptTrace(strings.Join(steps, " ")))
	for _, s := range steps {
		m.evicted = nil
		switch {
		case s == "-" && m.residents() == 0:
		case (s[0] == '+' || s[0] == '?') && m.TierOf(letterPage(s[1])) != NoTier:
		default:
			m.take(s)
		}
		for _, page := range m.evicted {
			victims = append(victims, pageLetter(page))
		}
	}
	return victims
}

// everySpec lists each registered policy, and each plain one in each of its roles.
func everySpec() []string {
	var specs []string
	for _, d := range All() {
		specs = append(specs, d.Name)
	}
	for _, name := range plainNames() {
		specs = append(specs, name+":placement=interleave", name+":placement=cascade", "predict-migrate:base="+name)
	}
	return append(specs, "clock:new_referenced=false", "clock-pro:cold_percent=50", "lirs:hir_percent=50,skip_repeats=false",
		"2q:in_percent=100,out_percent=1000", "2q:in_percent=0", "aging:bits=1", "aging:bits=32")
}

// eachAccepting calls run with a memory for each spec that makes sense on these tiers.
func eachAccepting(specs []string, sizes []int, run func(*fakeMemory)) {
	for _, spec := range specs {
		if m := emptyFake(sizes...); m.start(spec) == nil {
			run(m)
		}
	}
}

func TestEveryPolicyStaysLegalAndLosesNoPage(t *testing.T) {
	specs := everySpec()
	rapid.Check(t, func(t *rapid.T) {
		sizes, steps := rapid.SliceOfN(frameCounts, 1, 3).Draw(t, "frames"), anySteps.Draw(t, "script")
		eachAccepting(specs, sizes, func(m *fakeMemory) {
			victims := m.playPossible(steps)
			if is[Annotator](m.policy) {
				m.annotated()
			}
			eachAccepting([]string{m.choice.Spec}, sizes, func(again *fakeMemory) {
				if got := again.playPossible(steps); !slices.Equal(got, victims) {
					t.Fatalf("%s evicts %v, and in a second run %v", m.choice.Spec, victims, got)
				}
			})
			// The fake refuses an absent page, so the policy holds just the resident ones.
			for m.residents() > 0 {
				m.reclaim()
			}
		})
	})
}

func TestNoPolicyBeatsOPT(t *testing.T) {
	specs := everySpec()
	rapid.Check(t, func(t *rapid.T) {
		sizes, trace := rapid.SliceOfN(frameCounts, 1, 3).Draw(t, "frames"), traces.Draw(t, "trace")
		tickEvery, fewest := rapid.IntRange(0, 10).Draw(t, "tick"), newFake(t, "opt", sizes...).run(trace)
		eachAccepting(specs, sizes, func(m *fakeMemory) {
			if m.tickEvery = tickEvery; m.run(trace) < fewest {
				t.Fatalf("%s faults %d times, and opt %d", m.choice.Spec, m.faults, fewest)
			}
		})
	})
}

func TestStackPoliciesNeverFaultMoreWithMoreFrames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count, trace := frameCounts.Draw(t, "frames"), traces.Draw(t, "trace")
		for _, spec := range []string{"lru", "opt", "mru"} {
			if fewer, more := newFake(t, spec, count).run(trace), newFake(t, spec, count+1).run(trace); more > fewer {
				t.Fatalf("%s faults %d times, and with another frame %d", spec, fewer, more)
			}
		}
	})
}

func TestEquivalentPoliciesEvictAlike(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes, steps := rapid.SliceOfN(frameCounts, 2, 2).Draw(t, "frames"), anySteps.Draw(t, "script")
		pairs := [][2]string{{"second-chance", "clock"}, {"gclock:weight=1", "clock"}}
		for _, name := range plainNames() {
			// W stays 0 with this alpha, so nothing migrates.
			pairs = append(pairs, [2]string{name + ":placement=interleave", name}, [2]string{"predict-migrate:alpha=1,base=" + name, name})
		}
		for _, pair := range pairs {
			a, b := newFake(t, pair[0], sizes...).playPossible(steps), newFake(t, pair[1], sizes...).playPossible(steps)
			if !slices.Equal(a, b) {
				t.Fatalf("%s evicts %v, and %s %v", pair[0], a, pair[1], b)
			}
		}
	})
}

func TestCascadedFIFOIsOneFIFO(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes, trace := rapid.SliceOfN(frameCounts, 2, 4).Draw(t, "frames"), traces.Draw(t, "trace")
		if a, b := newFake(t, "fifo:placement=cascade", sizes...).run(trace), newFake(t, "fifo", sizes...).run(trace); a != b {
			t.Fatalf("%d faults in a cascade and %d in a pool", a, b)
		}
	})
}

func TestAgingWithATickEachReferenceIsLRU(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count, trace := frameCounts.Draw(t, "frames"), traces.Draw(t, "trace")[:32]
		m := newFake(t, "aging:bits=32", count)
		m.tickEvery = 1
		if a, b := m.run(trace), newFake(t, "lru", count).run(trace); a != b {
			t.Fatalf("aging faults %d times, and lru %d", a, b)
		}
	})
}

// A scanner is a policy in its textbook form, which may visit every page on a fault.
type scanner struct {
	Pool
	pages    []PageID
	counters map[PageID]uint64
	pick     func(*scanner) int
	fold     func(counter uint64, referenced bool) uint64
}

func (s *scanner) Insert(page PageID) { s.pages, s.counters[page] = append(s.pages, page), 0 }

func (s *scanner) Victim() PageID {
	i := s.pick(s)
	page := s.pages[i]
	s.Remove(page)
	return page
}

func (s *scanner) Remove(page PageID) {
	s.pages = slices.DeleteFunc(s.pages, func(p PageID) bool { return p == page })
}

func (s *scanner) Tick(uint64) {
	for _, page := range s.pages {
		if s.fold != nil {
			s.counters[page] = s.fold(s.counters[page], s.ClearReferenced(page))
		}
	}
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
		standing := func(page PageID) uint64 { return s.counters[page] + weightIf(s.Referenced(page), bonus) }
		return slices.Index(s.pages, slices.MinFunc(s.pages, func(a, b PageID) int { return cmp.Compare(standing(a), standing(b)) }))
	}
}

func TestShortcutsPickTheVictimsOfAFullScan(t *testing.T) {
	for name, model := range map[string]scanner{
		"enhanced-clock": {pick: sweepTwice},
		"nfu":            {pick: lowestCounter(1), fold: func(c uint64, r bool) uint64 { return c + weightIf(r, 1) }},
		"aging":          {pick: lowestCounter(256), fold: func(c uint64, r bool) uint64 { return c/2 + weightIf(r, 128) }},
	} {
		RegisterReplacer(Definition[struct{}]{Name: forgetAfter(t, "scanning-"+name)}, func(pool Pool, _ struct{}) (Replacer, error) {
			return &scanner{Pool: pool, counters: map[PageID]uint64{}, pick: model.pick, fold: model.fold}, nil
		})
		rapid.Check(t, func(t *rapid.T) {
			sizes := rapid.SliceOfN(frameCounts, 2, 2).Draw(t, "frames")
			steps := scripts("A", "A", "A", "A*", "A*", ".", "-", "+A").Draw(t, "script")
			for _, role := range []string{"%s", "%s:placement=cascade", "predict-migrate:base=%s"} {
				got := newFake(t, fmt.Sprintf(role, name), sizes...).playPossible(steps)
				want := newFake(t, fmt.Sprintf(role, "scanning-"+name), sizes...).playPossible(steps)
				if !slices.Equal(got, want) {
					t.Fatalf(role+" evicts %v, want %v", name, got, want)
				}
			}
		})
	}
}
