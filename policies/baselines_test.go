package policies

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func repeated(step string, count int) string { return strings.Repeat(" "+step+" ", count) }

func TestClockDWF(t *testing.T) {
	m := newFake(t, "clock-dwf", 2, 2)
	m.follow(t,
		step{"A B* A A C*", "", "B C | A"},
		// Both DRAM pages are above the mean of 0.75, so the hand overlooks them until one expires.
		step{"A*", "", "A=0/0 C=1/8 | B="},
		step{"D", "", "A C | B D"},
		// PCM is a plain clock: every page is referenced, so the oldest goes.
		step{"E", "B", "A C | D E"},
		step{"F*", "D", "A F | C E"},
	)
	if m.swapWrites != 1 {
		t.Errorf("%d swap writes, want 1: B is still dirty after the hand has cleared M", m.swapWrites)
	}
}

func TestClockDWFPrefersFrequencyToRecency(t *testing.T) {
	const script = "A* B* C* B* D* E*"
	newFake(t, "clock-dwf:adaptive=false,hot_threshold=1", 2, 9).follow(t, step{script, "", "B=2/3 E=0/0 | A= C= D="})
	newFake(t, "clock-dwf:adaptive=false,hot_threshold=1,expiry=1", 2, 9).follow(t, step{script, "", "D E | A B C"})
	newFake(t, "clock-dwf:adaptive=false,hot_threshold=2", 2, 9).follow(t, step{script, "", "D E | A B C"})
}

func TestClockDWFThresholdIsARunningMean(t *testing.T) {
	m := newFake(t, "clock-dwf", 4, 4)
	m.play("A* B* C* D* E*")
	// Four frequencies of 1, each with the weight 1/4.
	if got, want := m.policy.(*clockDWF).areas[0].replacer.(*writeClock).HotThreshold, 1-0.75*0.75*0.75*0.75; got != want {
		t.Errorf("the threshold is %v, want %v", got, want)
	}
}

func TestClockDWFWritesPCMOnlyByFillsAndDemotions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := newFake(t, "clock-dwf", rapid.SliceOfN(frameCounts, 2, 3).Draw(t, "frames")...)
		for _, s := range anySteps.Draw(t, "script") {
			before := NoTier
			accesses := scriptTrace(s)
			if len(accesses) > 0 {
				before = m.TierOf(accesses[0].Page)
			}
			m.playPossible([]string{s})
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

func TestTPPPromotesOnTheSecondHintFault(t *testing.T) {
	newFake(t, "tpp", 2, 2).follow(t,
		step{"A B C", "", "B=active C= | A="},
		step{"A A", "", "B=active C= | A="},
		step{". A A", "", "B=active C= | A=active"},
		step{". A", "", "A=active C=active | B="},
		step{"D E", "B", "D E | A C"},
	)
	newFake(t, "tpp:active_only=false", 2, 2).follow(t, step{"A B C . A", "", "A C | B"})
}

func TestTPPDemotesToItsWatermark(t *testing.T) {
	newFake(t, "tpp:watermark_percent=50", 4, 4).follow(t, step{"A B C D", "", "A B C D |"}, step{".", "", "C D | A B"})
	newFake(t, "tpp:watermark_percent=50", 4, 1).follow(t, step{"A B C D .", "", "B C D | A"})
	newFake(t, "tpp:watermark_percent=50", 4, 2, 4).follow(t, step{"A B C D .", "", "C D | B | A"})
	newFake(t, "tpp:watermark_percent=24", 4, 4).follow(t, step{"A B C D .", "", "A B C D |"})
}

func TestTPPScansInTurn(t *testing.T) {
	newFake(t, "tpp:scan_interval=2,scan_pages=1", 1, 2).follow(t,
		step{"A B C . A B", "", "C= | A= B="},
		step{". A B", "", "C= | A=active B="},
		step{". . A B", "", "C= | A=active B=active"},
		step{". . B A", "", "A | B C"},
	)
}

func TestHeMem(t *testing.T) {
	newFake(t, "hemem:sample_period=1", 1, 2).follow(t,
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
		newFake(t, "hemem:sample_period=1", 1, 2).follow(t, step{"A" + repeated("B", 8) + repeated("C*", writes) + ".", "", want})
	}
}

func TestHeMemEvictsColdPagesFirst(t *testing.T) {
	newFake(t, "hemem:sample_period=1", 1, 2).follow(t, step{"A" + repeated("B", 8) + "C D", "C", "A | B D"})
}
