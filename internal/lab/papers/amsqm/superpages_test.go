package amsqm

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/internal/lab/study/studytest"
)

// loop writes a trace of some passes over some pages. The format takes a page's number.
func loop(t *testing.T, name, format string, pages, passes int) string {
	t.Helper()
	var text strings.Builder
	for i := range pages * passes {
		fmt.Fprintf(&text, format, 0x1000+i%pages)
	}
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

const (
	processorReads = "%05x000 R\n"
	blockReads     = "%d\n"
)

func verdictsAt(claims []study.Claim, where string) []study.Verdict {
	return study.Each(study.Filter(claims, func(c study.Claim) bool { return c.Where == where }), func(c study.Claim) study.Verdict { return c.Verdict })
}

func TestBuiltInRunsCountAlikeOnBothSystems(t *testing.T) {
	o := studytest.Quick(t, Study())
	paper, timed := o.Results[programsPlan], o.Results[timedProgramsPlan]
	if len(paper) == 0 || len(paper) != len(timed) {
		t.Fatalf("%d runs on the paper's system, and %d on the timed one", len(paper), len(timed))
	}
	for i, r := range paper {
		if want := math.Ceil(float64(r.FootprintPages) / 2); frames(r.Result) != want || frames(timed[i].Result) != want {
			t.Errorf("%s has %v and %v frames, want %v", r.Input, frames(r.Result), frames(timed[i].Result), want)
		}
		for _, e := range events {
			if e.all(r.Result) != e.all(timed[i].Result) {
				t.Errorf("%s, %s: %v %s, but %v when timed", r.Input, r.Policy, e.all(r.Result), e.name, e.all(timed[i].Result))
			}
			// Without prefetching, each page's first touch is one miss and one fault.
			if first := e.all(r.Result) - e.repeats(r.Result); r.Policy != amsqm && first != float64(r.FootprintPages) {
				t.Errorf("%s, %s: %v %s on first touches of %v pages", r.Input, r.Policy, first, e.name, r.FootprintPages)
			}
		}
	}
}

func TestALoopBeyondTheTLB(t *testing.T) {
	o := studytest.Quick(t, Study(), loop(t, "loop", processorReads, 512, 3), loop(t, "tiny", processorReads, 1, 10))
	runs := o.Results[programsPlan]
	// A cycle longer than the TLB and the memory always misses in both under clock.
	for _, e := range events {
		if all, repeats := runs.By(clock).Mean(e.all), runs.By(clock).Mean(e.repeats); all != 3*512 || repeats != 2*512 {
			t.Errorf("clock has %v %s, and %v without first touches", all, e.name, repeats)
		}
	}
	if got := verdictsAt(o.Claims, "Figure 1"); got[0] != study.Reproduced {
		t.Errorf("Figure 1 is %s, though promotions spare a loop half of its misses", got[0])
	}
	if title := o.Tables[0].Title; !strings.HasSuffix(title, ": tiny.") {
		t.Errorf("%q does not name the trace that was left out", title)
	}
}

func TestABlockTraceTestsOnlyFaults(t *testing.T) {
	o := studytest.Quick(t, Study(), loop(t, "blocks", blockReads, leastFootprint, 3))
	for where, tested := range map[string]bool{"Figure 1": false, "Figure 2": true, "Figure 3": false, "Figure 4": true, "Figure 7": false, "Section 4.5": false} {
		if got := verdictsAt(o.Claims, where)[0]; (got != study.NotTested) != tested {
			t.Errorf("%s is %s", where, got)
		}
	}
	if text := o.Text() + o.Markdown(); strings.Contains(text, "NaN") || !strings.Contains(o.TimedSystem, "and the TLBs: blocks.") {
		t.Error(text)
	}
}

func TestTooFewPagesAreRefused(t *testing.T) {
	_, err := studytest.Run(t, Study(), study.Options{Traces: []string{loop(t, "small", processorReads, leastFootprint-1, 2)}})
	if err == nil || !strings.Contains(err.Error(), "small touches 126 of the 127") {
		t.Errorf("got %v", err)
	}
}

func madeUpInput(name string, pages uint64) study.Input {
	in := study.Input{Name: name, Origin: study.Given}
	in.Facts.FootprintPages = pages
	return in
}

func TestMixesAreThePapersEleven(t *testing.T) {
	setup := study.Setup{Inputs: []study.Input{madeUpInput("light", 200), madeUpInput("d", 300), madeUpInput("c", 400), madeUpInput("b", 500), madeUpInput("a", 600)}}
	got := study.Each(mixesOf(setup), func(mix study.Input) string { return strings.Join(names(mix.Processes), "") })
	if want := strings.Fields("aaaa bbbb cccc dddd aabb aacc aadd bbcc bbdd ccdd abcd"); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// madeUpRun has as many TLB misses as faults.
func madeUpRun(in study.Input, policy string, first, repeats uint64) study.Run {
	return study.Run{Input: in.Name, Policy: policy, Result: &experiments.Result{
		PageFaults: first + repeats, ColdFaults: first,
		TLB: experiments.TLBResult{Lookups: 1e6, Misses: first + repeats, FirstTouchMisses: first},
	}}
}

func TestReductions(t *testing.T) {
	in := madeUpInput("a", 200)
	runs := study.Runs{madeUpRun(in, arc, 200, 800), madeUpRun(in, amsqm, 100, 600)}
	got := []float64{tlbMisses.reduction(runs), faults.reduction(runs), tlbMisses.printedReduction(runs), faults.printedReduction(runs)}
	if want := []float64{1 - 600.0/800, 1 - 600.0/800, 1 - (700.0-200)/1000, 1 - (700.0-200)/(1000-200)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestVerdictsFollowTheResults(t *testing.T) {
	const yes, partly, no = study.Reproduced, study.SameDirection, study.NotReproduced
	in := madeUpInput("a", 200)
	setup := study.Setup{Inputs: []study.Input{in}}
	for _, c := range []struct {
		name string
		// Arc repeats 1000 times and clock 1100. Amsqm is alone, mixed, or at a value other than the paper's.
		alone, mixed, elsewhere uint64
		// The verdicts are on being alone, on the parameters, on the TLB in mixes, and on faults there.
		want [4]study.Verdict
	}{
		{"as in the paper", 980, 900, 1000, [4]study.Verdict{yes, yes, yes, yes}},
		{"far better, and flat", 500, 400, 500, [4]study.Verdict{yes, no, yes, partly}},
		{"worse", 1200, 1150, 1000, [4]study.Verdict{no, no, no, no}},
	} {
		a := analysis{setup, study.Results{}, mixesOf(setup)}
		a.results[programsPlan] = study.Runs{madeUpRun(in, arc, 200, 1000), madeUpRun(in, amsqm, 200, c.alone), madeUpRun(in, clock, 200, 1100)}
		a.results[mixesPlan] = study.Runs{madeUpRun(a.mixes[0], arc, 800, 1000), madeUpRun(a.mixes[0], amsqm, 800, c.mixed)}
		for _, p := range []parameter{beta, alpha, gamma} {
			for _, value := range p.full {
				run := madeUpRun(in, amsqm, 200, c.elsewhere)
				if value == p.chosen {
					run = madeUpRun(in, amsqm, 200, c.alone)
				}
				run.Values = map[string]string{p.key(): value}
				a.results[p.name] = append(a.results[p.name], run)
			}
		}
		for i, places := range [][]string{{"Figure 1", "Figure 2", "Section 4.1"}, {"Figures 5, 6", "Section 4.4"}, {"Figure 7", "Section 4.5"}, {"Figure 8"}} {
			for _, where := range places {
				if got := slices.Compact(verdictsAt(a.claims(), where)); !slices.Equal(got, c.want[i:i+1]) {
					t.Errorf("%s: %s is %v, want %s", c.name, where, got, c.want[i])
				}
			}
		}
	}
}

func TestThresholdVerdictsFollowTheResults(t *testing.T) {
	in := madeUpInput("a", 200)
	low, high := madeUpRun(in, amsqm, 200, 500), madeUpRun(in, amsqm, 200, 600)
	low.Values, high.Values = map[string]string{threshold.key(): "0.25"}, map[string]string{threshold.key(): "0.75"}
	claims := analysis{Setup: study.Setup{Inputs: []study.Input{in}}, results: study.Results{threshold.name: {low, high}}}.claims()
	if tlb, faults := verdictsAt(claims, "Figure 3")[0], verdictsAt(claims, "Figure 4")[0]; tlb != study.Reproduced || faults != study.NotReproduced {
		t.Errorf("with fewer of both at the low threshold, Figure 3 is %s and Figure 4 is %s", tlb, faults)
	}
}

func TestFaultsThatOnlyAMSQMHasCountAgainstIt(t *testing.T) {
	runs := study.Runs{
		{Policy: arc, Result: &experiments.Result{PageFaults: 5, ColdFaults: 5}},
		{Policy: amsqm, Result: &experiments.Result{PageFaults: 6, ColdFaults: 5}},
	}
	c := savings(known([]float64{faults.reduction(runs)})).inAll(study.Claim{})
	if c.Verdict != study.NotReproduced || c.Ours != "fewer in 0 of 1; reduction -∞%" {
		t.Errorf("%+v", c)
	}
}
