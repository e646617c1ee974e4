package tiering

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

func TestClockDWF(t *testing.T) {
	m := pagingtest.NewFake(t, "clock-dwf", 2, 2)
	m.Follow(t,
		step{"A B* A A C*", "", "B C | A"},
		// Both DRAM pages are above the mean of 0.75, so the hand overlooks them until one expires.
		step{"A*", "", "A=0/0 C=1/8 | B="},
		step{"D", "", "A C | B D"},
		// PCM is a plain clock: every page is referenced, so the oldest goes.
		step{"E", "B", "A C | D E"},
		step{"F*", "D", "A F | C E"},
	)
	if m.SwapWrites != 1 {
		t.Errorf("%d swap writes, want 1: B is still dirty after the hand has cleared M", m.SwapWrites)
	}
}

func TestClockDWFPrefersFrequencyToRecency(t *testing.T) {
	const script = "A* B* C* B* D* E*"
	pagingtest.NewFake(t, "clock-dwf:adaptive=false,hot_threshold=1", 2, 9).Follow(t, step{script, "", "B=2/3 E=0/0 | A= C= D="})
	pagingtest.NewFake(t, "clock-dwf:adaptive=false,hot_threshold=1,expiry=1", 2, 9).Follow(t, step{script, "", "D E | A B C"})
	pagingtest.NewFake(t, "clock-dwf:adaptive=false,hot_threshold=2", 2, 9).Follow(t, step{script, "", "D E | A B C"})
}

func TestClockDWFThresholdIsARunningMean(t *testing.T) {
	m := pagingtest.NewFake(t, "clock-dwf", 4, 4)
	m.Play("A* B* C* D* E*")
	// Four frequencies of 1, each with the weight 1/4.
	if got, want := m.Policy.(*clockDWF).areas[0].Replacer.(*writeClock).HotThreshold, 1-0.75*0.75*0.75*0.75; got != want {
		t.Errorf("the threshold is %v, want %v", got, want)
	}
}

func TestClockDWFWritesPCMOnlyByFillsAndDemotions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := pagingtest.NewFake(t, "clock-dwf", rapid.SliceOfN(pagingtest.FrameCounts, 2, 3).Draw(t, "frames")...)
		for _, s := range pagingtest.AnySteps.Draw(t, "script") {
			before := paging.NoTier
			accesses := pagingtest.ScriptTrace(s)
			if len(accesses) > 0 {
				before = m.TierOf(accesses[0].Page)
			}
			m.PlayPossible([]string{s})
			for _, a := range accesses {
				if after := m.TierOf(a.Page); a.Write && after != dramTier {
					t.Fatalf("%s is served in tier %d", s, after)
				} else if !a.Write && before != dramTier && after == dramTier {
					t.Fatalf("the read %s brings its page into DRAM", s)
				}
			}
		}
	})
}
