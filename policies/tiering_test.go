package policies

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/internal/base/input"
)

var tieringNames = []string{"nlevel-nru", "nlevel-fifo", "nlevel-aging", "craw", "craw-soft", "clock-dwf", "tpp", "hemem"}

// tieringSpecs adds parameters that make short scripts reach every branch.
var tieringSpecs = append([]string{
	"nlevel-nru:interval=2", "nlevel-aging:bits=3,interval=2", "nlevel-aging:bits=32", "nlevel-aging:misdirect=true",
	"nlevel-aging:relevel=tick", "nlevel-aging:relevel=tick,bits=1", "nlevel-aging:relevel=tick,bits=3,misdirect=true",
	"nlevel-aging:keep_full=false,bits=2", "nlevel-aging:keep_full=false,relevel=tick,bits=3",
	"clock-dwf:expiry=0", "tpp:watermark_percent=50,scan_pages=1,scan_interval=2", "tpp:watermark_percent=34,active_only=false",
	"hemem:sample_period=1,hot_reads=2,hot_writes=1,cooling=4,interval=2",
}, tieringNames...)

var tierSizes = rapid.SliceOfN(rapid.IntRange(1, 6), 1, 5)

// leavesFramesIdle tells the policies that may evict while some tier has a free frame.
func leavesFramesIdle(m *fakeMemory) bool {
	return m.choice.Name == "clock-dwf" || strings.Contains(m.choice.Spec, "keep_full=false")
}

func TestTieringEvictsOnlyToMakeRoom(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes, steps := tierSizes.Draw(t, "frames"), anySteps.Draw(t, "script")
		eachAccepting(tieringSpecs, sizes, func(m *fakeMemory) {
			for _, s := range steps {
				if victims := m.playPossible([]string{s}); len(victims) > 0 && s != "-" && !leavesFramesIdle(m) && m.residents() < totalFrames(m) {
					t.Fatalf("%s evicts %v at %s, and leaves a frame free", m.choice.Spec, victims, s)
				}
			}
			for m.residents() > 0 {
				m.reclaim()
			}
		})
	})
}

func TestTieringTakesManyPeriodsAsOneAfterAnother(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes, steps := tierSizes.Draw(t, "frames"), anySteps.Draw(t, "script")
		periods := rapid.SampledFrom([]uint64{2, 3, 5, 9, 40}).Draw(t, "periods")
		eachAccepting(tieringSpecs, sizes, func(together *fakeMemory) {
			// Which page NRU draws depends on how often its classes were sorted.
			if !is[Ticker](together.policy) || together.choice.Name == "nlevel-nru" {
				return
			}
			singly := newFake(t, together.choice.Spec, sizes...)
			for _, s := range steps {
				if s != "." {
					together.playPossible([]string{s})
					singly.playPossible([]string{s})
					continue
				}
				together.tick(periods)
				singly.play(ticks(int(periods)))
			}
			if got, want := together.annotated(), singly.annotated(); got != want || together.moves != singly.moves {
				t.Fatalf("%s holds %s after %d moves, want %s after %d", together.choice.Spec, got, together.moves, want, singly.moves)
			}
		})
	})
}

func TestIntervalTimerKeepsItsPhase(t *testing.T) {
	timer := intervalTimer{interval: 10}
	for _, c := range [][2]uint64{{9, 0}, {1, 1}, {25, 2}, {4, 0}, {1, 1}, {1<<64 - 1, (1<<64 - 1) / 10}, {4, 0}, {1, 1}} {
		if got := timer.advance(c[0]); got != c[1] {
			t.Fatalf("it fires %d times in %d periods, want %d", got, c[0], c[1])
		}
	}
}

func TestTieringEndsTheLongestTick(t *testing.T) {
	eachAccepting(tieringSpecs, []int{2, 2, 2}, func(m *fakeMemory) {
		m.play("A B* C D* E F")
		m.tick(1<<64 - 1)
		if m.choice.Name == "nlevel-aging" && strings.Contains(m.annotated(), "1") {
			t.Errorf("%s still holds %s", m.choice.Spec, m.annotated())
		}
	})
}

func TestTieringHonoursAPreferredTier(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes, trace := tierSizes.Draw(t, "frames"), traces.Draw(t, "trace")
		prefer, prefetch := TierID(rapid.IntRange(0, len(sizes)-1).Draw(t, "prefer")), rapid.Bool().Draw(t, "prefetch")
		eachAccepting(tieringSpecs, sizes, func(m *fakeMemory) {
			m.tickEvery = 3
			for i, a := range trace {
				if i%2 == 0 && m.TierOf(a.Page) == NoTier {
					free := m.Free(prefer)
					if m.choice.Name == "clock-dwf" && a.Write && !prefetch {
						free = 0 // It serves every write in DRAM.
					}
					m.load(Fault{Access: a, Prefer: prefer, Prefetch: prefetch, Expendable: prefetch})
					if got := m.TierOf(a.Page); free > 0 && got != prefer {
						t.Fatalf("%s loads into tier %d, though tier %d had %d free frames", m.choice.Spec, got, prefer, free)
					}
				} else if m.reference(a); i%5 == 0 && m.residents() > 0 {
					m.reclaim()
				}
			}
		})
	})
}

func TestTieringEvictsAnUnusedExpendablePageFirst(t *testing.T) {
	for _, sizes := range [][]int{{4}, {2, 2}, {2, 1, 1}} {
		for script, want := range map[string]string{"?Y Z": "Y", "?Y Z*": "Y", "?Y -": "Y"} {
			eachAccepting(tieringNames, sizes, func(m *fakeMemory) {
				m.play("A* B* C D")
				if victims := m.play(script); !strings.HasSuffix(victims, " "+want) {
					t.Errorf("%s on %v evicts %s for %s", m.choice.Spec, sizes, victims, script)
				}
			})
		}
		eachAccepting(tieringNames, sizes, func(m *fakeMemory) {
			if victims := m.play("A* B* C D ?Y Y -"); strings.Contains(victims, "Y") {
				t.Errorf("%s on %v evicts %s, though Y was used", m.choice.Spec, sizes, victims)
			}
		})
	}
}

func TestTieringTakesAPrefetchForNoReference(t *testing.T) {
	newFake(t, "nlevel-aging", 2).follow(t, step{"A +B .", "", "A=10000000 B=00000000"})
	newFake(t, "nlevel-fifo", 2, 1).follow(t, step{"A +B C", "", "A C | B"})
	newFake(t, "nlevel-nru", 2, 1).follow(t, step{"A +B C", "", "A C | B"})
	newFake(t, "tpp", 2, 1).follow(t, step{"A +B C", "", "A C | B"})
	newFake(t, "hemem:sample_period=1", 1, 1).follow(t, step{"A +B", "", "A=1r0w | B=0r0w"})
	newFake(t, "clock-dwf", 1, 2).follow(t, step{"A +B C", "B", "| A C"}, step{"+D D*", "A", "D | C"})
	m := newFake(t, "craw", 3)
	m.follow(t, step{"A* B C D - +C", "B C", "A=W1 C=R D=R"})
	wantTargets(t, m, 1, 1, 1)
}

func TestTieringSaysWhyItCannotRun(t *testing.T) {
	for _, c := range []struct {
		spec  string
		tiers int
		want  string
	}{
		{"clock-dwf", 1, "at least 2 tiers"},
		{"tpp", 1, "at least 2 tiers"},
		{"hemem", 1, "at least 2 tiers"},
		{"hemem:cooling=8", 2, "above hot_reads"},
		{"nlevel-aging:relevel=tick", 1, "at least 2 tiers"},
		{"nlevel-aging:misdirect=true", 2, "at least 3 tiers"},
		{"nlevel-aging:keep_full=false", 2, "no effect"},
	} {
		err := emptyFake(slices.Repeat([]int{4}, c.tiers)...).start(c.spec)
		if !errors.Is(err, input.ErrBad) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %d tiers: %v; want an input error with %q", c.spec, c.tiers, err, c.want)
		}
	}
}

func TestTieringNotes(t *testing.T) {
	for _, c := range []struct{ spec, script, want string }{
		{"nlevel-aging", "A", "timer never fired, so no page aged"},
		{"nlevel-aging:interval=3", "A . .", "needs 3 periods of os.tick and got 2"},
		{"nlevel-aging:interval=3", "A . . .", ""},
		{"nlevel-nru", "A .", "never cleared in tier1"},
		{"nlevel-nru", "A . .", ""},
		{"tpp:scan_interval=2", "A .", "timer never fired"},
		{"tpp", "A .", ""},
		{"tpp", "A B . A", "second hint fault"},
		{"tpp", "A B . A . A", ""},
		{"hemem", "A", "timer never fired"},
		{"hemem", "A .", "often enough to be hot"},
		{"hemem:sample_period=1", "A* A* A* A* .", ""},
		{"clock-dwf", "A B C", "2 of them evicted a page"},
		{"clock-dwf", "A* B C", ""},
	} {
		m := newFake(t, c.spec, 1, 1)
		m.play(c.script)
		if got := strings.Join(m.policy.(Noter).Notes(), "\n"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s after %s notes %q, want %q", c.spec, c.script, got, c.want)
		}
	}
}
