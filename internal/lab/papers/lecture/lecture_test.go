package lecture

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/internal/lab/study/studytest"
)

func wantVerdicts(t *testing.T, claims []study.Claim, want map[string]study.Verdict) {
	t.Helper()
	for words, verdict := range want {
		matching := study.Filter(claims, func(c study.Claim) bool { return strings.Contains(c.Text, words) })
		if len(matching) != 1 || matching[0].Verdict != verdict {
			t.Errorf("the claim with %q should be %s: %+v", words, verdict, matching)
		}
	}
}

func wantMean(t *testing.T, what string, runs study.Runs, of study.Measure, want float64) {
	t.Helper()
	if got := runs.Mean(of); got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestBuiltInData(t *testing.T) {
	o := studytest.Quick(t, Study())

	// OPT and MRU give up D for E, and so miss only D in the second pass.
	for policy, want := range map[string]float64{"fifo": 10, "lru": 10, "clock": 10, "mru": 6, "opt": 6} {
		wantMean(t, "the worst case under "+policy, worstCase.runs(o.Results, policy, 4), study.Faults, want)
	}
	// After D, FIFO and LRU miss A, B and C in turn; OPT gives up C and misses only that.
	for policy, want := range map[string]float64{"fifo": 8, "lru": 8, "opt": 6} {
		wantMean(t, "the example under "+policy, example.runs(o.Results, policy, 3), study.Faults, want)
	}
	wantMean(t, "FIFO on the loop", o.Results["loop"].By("fifo"), faultRate, 1)

	// A read takes 80 us, which is more than one step of 20 us and less than eight.
	ahead := func(distance int) study.Runs {
		return o.Results["distance"].By("fifo").At(distanceKey, strconv.Itoa(distance))
	}
	wantMean(t, "late, one ahead", ahead(1), lateShare, 1)
	wantMean(t, "late, eight ahead", ahead(8), lateShare, 0)
	wantMean(t, "misses, eight ahead", ahead(8), misses, 8)
	wantMean(t, "used, eight ahead", ahead(8), used, streamPages-8)
	wantMean(t, "used, further ahead than there are frames", ahead(128), used, 0)
	wantMean(t, "the next 4 pages in steps of 8", o.Results["patterns"].On(strided).At(kindKey, "next"), accuracy, 0)

	wantVerdicts(t, o.Claims, map[string]study.Verdict{
		"FIFO always": study.Reproduced, "Random": study.Reproduced, "OPT": study.Reproduced, "pattern": study.Reproduced, "late prefetch": study.Reproduced,
	})
	checkSteps(t, o)
	for _, subject := range subjects(o.Setup, o.Results) {
		for _, c := range contests {
			for _, e := range c.entrants {
				for _, on := range []system{plain, timed} {
					wantMean(t, fmt.Sprint("frames of ", on, subject.Name, " with ", e.name), e.runs(subject, on), frames, float64(subject.frames))
				}
			}
		}
	}
}

func frames(r *experiments.Result) (all float64) {
	for _, tier := range r.Tiers {
		all += float64(tier.SizeBytes) / 4096
	}
	return all
}

// checkSteps compares each table of steps with the count in its title, and the first with the slide.
func checkSteps(t *testing.T, o *study.Outcome) {
	t.Helper()
	shown := o.Sections[0].Sections
	listings := slices.Concat(shown[0].Listings, shown[1].Listings)
	if len(listings) != 2*len(allPolicies) {
		t.Fatalf("%d tables of steps", len(listings))
	}
	for _, listing := range listings {
		if want := fmt.Sprintf(": %d faults", strings.Count(listing.Text, " F")); !strings.HasSuffix(listing.Title, want) {
			t.Errorf("%s:\n%s", listing.Title, listing.Text)
		}
	}
	if row := ">A R-  A R-  A R-  A R- >E R-  E R-  E R-  E R- >D R-  D R-"; !strings.Contains(listings[0].Text, row) {
		t.Errorf("FIFO's first frame should be %s in\n%s", row, listings[0].Text)
	}
}

func traceFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestVerdictsFollowAUsersTrace(t *testing.T) {
	// Five passes over 40 pages, of which no two are neighbours, and no writes.
	var lines strings.Builder
	for i := range 200 {
		fmt.Fprintln(&lines, 100*(i%40))
	}
	o := studytest.Quick(t, Study(), traceFile(t, "sparse-loop", lines.String()))
	wantVerdicts(t, o.Claims, map[string]study.Verdict{
		"FIFO always": study.Reproduced, "OPT": study.Reproduced, "Useless": study.Reproduced,
		"compulsory": study.NotReproduced, "wrong victims": study.NotReproduced,
		"Second chance": study.NotTested, "modify bit": study.NotTested, "Cleaning": study.NotTested,
	})
	own := subjects(o.Setup, o.Results)[0]
	wantMean(t, "pages read again", own.pooling(plain, own.usualPool()), reloads, 160)
	wantMean(t, "pages loaded with a useless prefetch for each", own.prefetching(plain, nextPage), loads, 400)
	wantMean(t, "a block trace's reads", own.under(plain, "fifo"), faultTransfers, 200)
}

func TestOnePageShowsNothing(t *testing.T) {
	o := studytest.Quick(t, Study(), traceFile(t, "one.trace", "0000a000 W\n0000a008 R\n"))
	want := map[string]study.Verdict{}
	for _, words := range []string{"OPT", "Second chance", "modify bit", "Cleaning", "wrong victims", "compulsory", "pollute"} {
		want[words] = study.NotTested
	}
	wantVerdicts(t, o.Claims, want)
	if text := o.Markdown(); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
		t.Error(text)
	}
}

func TestLimitAndWarmUpAreForTracesOnly(t *testing.T) {
	options := study.Options{Quick: true, Traces: []string{traceFile(t, "pages", strings.Repeat("1\n2\n3\n", 3400))}}
	for limit, want := range map[string]float64{"5": 5, "20000": study.QuickReferences} {
		options.Set = []study.Setting{setting("trace.warmup", "100"), setting("trace.limit", limit)}
		o, err := studytest.Run(t, Study(), options)
		if err != nil {
			t.Fatal(err)
		}
		wantMean(t, "references of the trace", subjects(o.Setup, o.Results)[0].under(plain, "fifo"), study.References, want)
		wantMean(t, "references of the string", worstCase.runs(o.Results, "fifo", 4), study.References, 10)
		wantMean(t, "references of the loop", o.Results["loop"].By("fifo"), study.References, 10*loopPages)
	}
	options.Set = []study.Setting{setting("trace.warmup", "10200")}
	if _, err := studytest.Run(t, Study(), options); err == nil || !strings.Contains(err.Error(), "as pages has 10200") {
		t.Errorf("a warm-up of the whole trace: %v", err)
	}
}

func TestWorstCaseVerdictsFollowTheCounts(t *testing.T) {
	for _, c := range []struct {
		references, fifo, random uint64
		want                     study.Verdict
	}{{10, 10, 9, study.Reproduced}, {10, 9, 9, study.NotReproduced}} {
		run := func(policy string, faults uint64) study.Runs {
			return study.Runs{{Input: worstCase.name, Policy: policy, Result: &experiments.Result{References: c.references, PageFaults: faults}}}
		}
		claims := worstCaseClaims(study.Results{"strings": run("fifo", c.fifo), "chance": run("random", c.random)})
		wantVerdicts(t, claims, map[string]study.Verdict{"FIFO always": c.want, "Random": c.want})
	}
}

func TestTheFigureAgreesWithTheVerdict(t *testing.T) {
	var cases tally
	for _, saving := range []float64{0.3, -6, 0.1, 0.5} {
		cases.add(saving > 0, saving)
	}
	if c := cases.claim("", "", cases.saving("reads"), ""); c.Verdict != study.SameDirection || c.Ours != "holds in 3 of 4; median: 20.0% fewer reads" {
		t.Errorf("%+v", c)
	}
}
