package readwrite

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/internal/lab/study/studytest"
)

func verdicts(claims []study.Claim) []study.Verdict {
	return study.Each(claims, func(c study.Claim) study.Verdict { return c.Verdict })
}

func TestNothingIsEvictedOnceTheFootprintFits(t *testing.T) {
	o := studytest.Quick(t, Study())
	for _, in := range o.Inputs {
		for _, policy := range policies {
			if got := o.Results["sizes"].On(in).By(policy).At(sizeKey, "100%").Mean(study.Faults); got != float64(in.Facts.FootprintPages) {
				t.Errorf("%s on %s: %v faults for %d pages", policy, in.Name, got, in.Facts.FootprintPages)
			}
		}
	}
	if last := o.Claims[len(o.Claims)-1]; last.Verdict != study.Reproduced {
		t.Errorf("%+v", last)
	}
	for i, run := range o.Results["timed"] {
		if used := run.Traces[0]; !used.UsedCaches || !used.UsedTLB || run.Tiers[0].Frames != o.Results["untimed"][i].Tiers[0].Frames {
			t.Errorf("the rematch on %s is not the same memory with caches and TLBs", run.Input)
		}
	}
}

func TestTracesThatShowNothing(t *testing.T) {
	for name, content := range map[string]string{
		"no writes": strings.Repeat("1\n2\n3\n4\n5\n", 20),
		"one page":  strings.Repeat("0000a000 W\n", 20),
		"no reuse":  "0000a000 W\n0000b000 W\n0000c000 R\n",
	} {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		if got := slices.Compact(verdicts(studytest.Quick(t, Study(), path).Claims)); !slices.Equal(got, []study.Verdict{study.NotTested}) {
			t.Error(name, got)
		}
	}
}

func TestVerdictsFollowTheTimes(t *testing.T) {
	const yes, no = study.Reproduced, study.NotReproduced
	for _, c := range []struct {
		// times are those of craw and the proposal at 20%, 80% and 100%, where CLOCK takes 100.
		times [2][3]float64
		first string
		want  []study.Verdict
	}{
		{[2][3]float64{{50, 80, 100}, {51, 80, 100}}, "23.0% less time", []study.Verdict{yes, yes, yes, yes, study.NotTested, yes}},
		{[2][3]float64{{110, 110, 110}, {100, 85, 100}}, "5.0% less time", []study.Verdict{study.SameDirection, no, no, no, study.NotTested, no}},
	} {
		in := study.Input{Name: "made up"}
		in.Facts.WrittenPages, in.Facts.FootprintPages, in.Facts.PageTouches = 1, 10, 100
		a := analysis{study.Setup{Inputs: []study.Input{in}, Quick: true}, study.Results{}}
		for i, percent := range percents(a.Setup) {
			for p, time := range []float64{100, c.times[0][i], c.times[1][i]} {
				a.results["sizes"] = append(a.results["sizes"], study.Run{
					Input: in.Name, Policy: policies[p], Values: map[string]string{sizeKey: size(percent)}, Result: &experiments.Result{TimeNS: time},
				})
			}
		}
		if claims := a.claims(); claims[0].Ours != c.first || !slices.Equal(verdicts(claims), c.want) {
			t.Errorf("%v: %+v", c.times, claims)
		}
	}
}
