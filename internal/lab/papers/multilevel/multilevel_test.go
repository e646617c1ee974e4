package multilevel

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/internal/lab/study/studytest"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func wantVerdicts(t *testing.T, o *study.Outcome, want map[string]study.Verdict) {
	t.Helper()
	for text, verdict := range want {
		found := study.Filter(o.Claims, func(c study.Claim) bool { return strings.Contains(c.Text, text) })
		if len(found) == 0 || found[0].Verdict != verdict {
			t.Errorf("%q: got %+v, want %s", text, found, verdict)
		}
	}
	if text := o.Text(); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
		t.Errorf("a figure is no number:\n%s", text)
	}
}

// On uniform references the hit ratio is the frames in use over the pages.
func TestUniformReferencesFollowArithmetic(t *testing.T) {
	o := studytest.Quick(t, Study())
	u := bind([]trial{uniformTrial(o.Setup)}, o.Results)[0]
	const fourDeviations = 0.02
	near(t, "one level's hit ratio", u.one().Mean(study.HitRatio), 0.10, fourDeviations)
	for policy, frames := range map[string]float64{
		aging: 30, levelled: 30, moving: 30, levelledNRU: 30, levelledFIFO: 30,
		// Level 2 stays empty, unless victims are misdirected through it.
		asPrinted.readings[0].policy: 20, asPrinted.readings[0].misdirected: 30,
	} {
		near(t, policy+"'s hit ratio", u.three(policy).Mean(study.HitRatio), frames/100, fourDeviations)
	}
	near(t, "the hit ratio with slow ticks", u.slowed(100, levelled).Mean(study.HitRatio), 0.30, fourDeviations)
	near(t, "the slow ticks", float64(u.slowed(100, levelled)[0].Ticks), study.QuickReferences/100, 1)
	near(t, "equation 2", u.three(levelled).Mean(volume), 30, 0)
	near(t, "equation 3", u.three(levelled).Mean(meanOfLevels), 100, 0)
	near(t, "a hit's latency", u.three(levelled).Mean(hitLatency), 100, 3)
	near(t, "a hit's latency in 15, 10 and 5 frames", u.unequal(shape{3, 2, 1}, levelled).Mean(hitLatency), (15*50+10*100+5*150)/30.0, 3)

	// With room for all 100 pages only their first touches miss.
	near(t, "Figure 10", draw(figures(o.Setup), u)[10][0].three.By(levelled).Mean(study.HitRatio), 0.9, 0.001)
	tables := hashTables{o.Results}
	for _, name := range append([]string{levelled, levelledFIFO}, layouts...) {
		near(t, "the faults of the table "+name, tables.runs(flatThree, name).Mean(study.Faults), 0, 0)
	}
	wantVerdicts(t, o, map[string]study.Verdict{
		"as one (levels kept full)": study.Reproduced, "as one (the rule as printed)": study.SameDirection,
		"a frame for every page": study.NotReproduced, "With 10 pages": study.NotReproduced,
		"Until references": study.Reproduced, "Swapping": study.NotReproduced, "A hit takes": study.Reproduced,
	})
}

// writeTrace stores references to some pages, in the format of the course traces.
func writeTrace(t *testing.T, length int, page func(i int) int) string {
	var text strings.Builder
	for i := range length {
		fmt.Fprintf(&text, "%08x R\n", (page(i)+1)<<12)
	}
	path := filepath.Join(t.TempDir(), "own.trace")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Every other reference is to one page, and the rest loop over 199. One level hits the former alone. Of the
// loop, three levels hit only the 20 pages that settle in level 2, in each of the 4 passes after the first.
func TestOwnTrace(t *testing.T) {
	o := studytest.Quick(t, Study(), writeTrace(t, 2*199*5, func(i int) int { return i % 2 * (1 + i/2%199) }))
	own := bind(traceTrials(o.Setup), o.Results)[0]
	near(t, "one level's hits", own.one().Mean(study.Hits), 199*5-1, 0)
	near(t, "the control's hits", own.three(aging).Mean(study.Hits), 199*5-1, 0)
	near(t, "three levels' hits", own.three(levelled).Mean(study.Hits), 199*5-1+20*4, 0)
	near(t, "the frames of the timed system", own.runs(timedThree.name).By(levelled).Mean(volume), 60, 0)
	wantVerdicts(t, o, map[string]study.Verdict{"as one (levels kept full)": study.SameDirection, "a frame for every page": study.NotReproduced})
	if strings.Contains(o.Markdown(), "uniform") {
		t.Error("the generator was not replaced")
	}
}

func TestOnePageTestsNoComparison(t *testing.T) {
	o := studytest.Quick(t, Study(), writeTrace(t, 10, func(int) int { return 0 }))
	for _, c := range o.Claims {
		wantVerdicts(t, o, map[string]study.Verdict{c.Text: study.NotTested})
	}
}

func TestVerdictsFollowResults(t *testing.T) {
	run := func(policy string, hits uint64) study.Run {
		return study.Run{Policy: policy, Result: &experiments.Result{PageFaults: 1000 - hits, Tiers: []experiments.TierResult{{ReadHits: hits}}}}
	}
	for _, c := range []struct {
		directed, control uint64
		tripling, beating study.Verdict
	}{
		{300, 200, study.Reproduced, study.Reproduced},
		{150, 149, study.SameDirection, study.NotReproduced},
		{90, 300, study.NotReproduced, study.NotReproduced},
	} {
		three := study.Runs{run(aging, c.control), run(levelledNRU, c.control), run(levelledFIFO, c.control)}
		for _, r := range readings {
			three = append(three, run(r.policy, c.directed), run(r.misdirected, c.control))
		}
		made := bind([]trial{{name: "made"}}, study.Results{"made-one": {run(aging, 100)}, "made-three": three})
		if got := made.tripling(asPrinted); got.Verdict != c.tripling {
			t.Errorf("%d hits against 100: %+v", c.directed, got)
		}
		for _, got := range []study.Claim{made.misdirection(), made.beyondCapacity(), made.agingIsBest()} {
			if got.Verdict != c.beating {
				t.Errorf("%d hits against %d: %+v", c.directed, c.control, got)
			}
		}
	}
}

func TestShapesKeepTheFrames(t *testing.T) {
	for frames := 1; frames < 50; frames++ {
		for _, s := range shapes {
			var a, b, c int
			_, err := fmt.Sscanf(strings.Join(s.split(frames), " "), "%dpages %dpages %dpages", &a, &b, &c)
			if err != nil || min(a, b, c) < 1 || a+b+c != 3*frames {
				t.Errorf("%s of %d frames a level: %v, %v", s, frames, s.split(frames), err)
			}
		}
	}
}
