package migration

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/sharedtest"
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/internal/lab/study/studytest"
)

func trialOf(o *study.Outcome, i int) trial {
	t := trialsOf(o.Setup)[i]
	t.results = o.Results
	return t
}

func traceFile(t *testing.T, requests string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "disk.csv")
	if err := os.WriteFile(path, []byte("offset,size,op\n"+requests), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// pass requests some whole pages in order.
func pass(first, pages int, op string) string {
	return fmt.Sprintf("%d,%d,%s\n", first*4096, pages*4096, op)
}

// sizesOnly runs whole traces, but only the plan of sizes, at two of them.
func sizesOnly(t *testing.T, path string) trial {
	t.Helper()
	s := Study()
	s.Plans = func(setup study.Setup) ([]study.Plan, error) {
		setup.Quick = true
		all, err := plans(setup)
		return study.Filter(all, func(p study.Plan) bool { return strings.HasPrefix(p.Name, sizesPlan) }), err
	}
	s.Analyse = func(study.Setup, study.Results) study.Findings { return study.Findings{} }
	o, err := studytest.Run(t, s, study.Options{Traces: []string{path}})
	if err != nil {
		t.Fatal(err)
	}
	return trialOf(o, 0)
}

func TestBuiltIn(t *testing.T) {
	t.Parallel()
	o := studytest.Quick(t, Study())
	for i, want := range []float64{0.8059, 0.1895} {
		// Four standard deviations of a share of 10,000 draws.
		if got := o.Inputs[i].Facts.WriteShare; math.Abs(got-want) > 0.016 {
			t.Errorf("%s has %.3f writes, and the paper's trace %.3f", o.Inputs[i].Name, got, want)
		}
	}
	for i := range o.Inputs {
		tr := trialOf(o, i)
		// One pool of frames hits alike however it is divided.
		first, last := tr.ends(study.HitRatio, lru, tr.usual)
		if alone := tr.dramAlone(study.HitRatio, tr.usual); first != last || first != alone {
			t.Errorf("%s: lru hits %v, %v and in DRAM alone %v", tr.Name, first, last, alone)
		}
		chosen := tr.runs(weightsPlan).At(alphaKey, "0.5").At(migrateKey, "0.5").Mean(pcmWrites)
		if want := tr.measure(pcmWrites, proposal, usually(tr.usual)); chosen != want {
			t.Errorf("%s: the grid has %v writes at the paper's parameters, and the defaults %v", tr.Name, chosen, want)
		}
	}
	if !slices.ContainsFunc(o.Results["timed-5"], func(r study.Run) bool { return r.Traces[0].UsedCaches }) {
		t.Error("no rematch goes through the caches")
	}
}

func TestCountsEqualTheReference(t *testing.T) {
	file, err := os.ReadFile(sharedtest.Path(t, "reference/policies/two-tier-counts.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(file))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		path string
		long bool
		want finding
	}{
		// 8,117 writes against 11,558; 848,078 against 882,110; 47,618 against 19,468.
		"financial1-10k": {"financial/financial1-10k.rebuilt.spc", false, finding{"29.8% fewer", study.Reproduced}},
		"cloudPhysicsIO": {"cloudphysics/cloudPhysicsIO.csv.gz", true, finding{"3.9% fewer", study.SameDirection}},
		"gcc":            {"course/gcc.trace.gz", true, finding{"144.6% more", study.NotReproduced}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.long && testing.Short() {
				t.Skip("a million references")
			}
			t.Parallel()
			tr := sizesOnly(t, sharedtest.Path(t, "traces/"+c.path))
			own := study.Filter(rows, func(row []string) bool { return row[0] == name })
			if len(own) != 4 {
				t.Fatalf("the reference has %d rows", len(own))
			}
			for _, row := range own {
				r := tr.runs(sizesPlan).By(row[1]).At(tierKeys[0], row[2]+"pages").At(tierKeys[1], row[3]+"pages")[0]
				got := fmt.Sprintf("%d %d %d %.0f", r.References, r.PageFaults, r.Migrations, pcmWrites(r.Result))
				if want := strings.Join(row[4:], " "); got != want {
					t.Errorf("%v: got %s, want %s", row[:4], got, want)
				}
			}
			if got := fewerWrites.on(tr); got != c.want {
				t.Errorf("got %v, want %v", got, c.want)
			}
		})
	}
}

// In 2 + 8 frames, pages 0 and 1 fill DRAM and 2 to 9 PCM. Page 2 is then written three times. Under LRU all three
// hit in PCM. The proposal moves the page on the second, as W goes from -0.5 to 0.25 and 0.625.
func TestMeasuresOnAWorkedCase(t *testing.T) {
	t.Parallel()
	tr := sizesOnly(t, traceFile(t, pass(0, 10, "R")+strings.Repeat(pass(2, 1, "W"), 3)))
	const (
		bits, lines = 4096 * 8, 64
		watts       = (2*1.3 + 8*0.05) * 4096 / (1 << 30)
	)
	energy := func(dramWrites, pcmReads, pcmWrites float64) float64 {
		return bits*(0.1*dramWrites+0.1*pcmReads+0.5*pcmWrites) + watts*lines*(50*dramWrites+100*pcmReads+1000*pcmWrites)
	}
	for policy, want := range map[string][]float64{
		lru:      {3.0 / 13, 11, 11.0 / 13, energy(2, 0, 11)},
		proposal: {3.0 / 13, 9, 9.0 / 14, energy(5, 1, 9)},
	} {
		for i, of := range []study.Measure{study.HitRatio, pcmWrites, pcmWriteShare, countedEnergy} {
			if got := tr.measure(of, policy, usually(10)); !(math.Abs(got/want[i]-1) < 1e-7) {
				t.Errorf("%s, measure %d: got %v, want %v", policy, i, got, want[i])
			}
		}
	}
}

func TestTracesThatShowNothing(t *testing.T) {
	for name, requests := range map[string]string{
		"one page":  strings.Repeat(pass(0, 1, "W"), 10),
		"no writes": strings.Repeat(pass(0, 30, "R"), 2),
		"no reuse":  pass(0, 30, "W"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := studytest.Quick(t, Study(), traceFile(t, requests))
			for _, c := range o.Claims {
				if c.Verdict != study.NotTested {
					t.Errorf("%s: %s", c.Text, c.Verdict)
				}
			}
			if text := o.Markdown(); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
				t.Error(text)
			}
		})
	}
}

func TestSizesFollowTheFootprint(t *testing.T) {
	for footprint, want := range map[uint64][]int{
		1: {10}, 200: {20, 50, 100, 150}, 2000: {200, 500, 1000, 1500}, 7322: {500, 2000, 5000},
		1_000_000: {500, 2000, 5000, 20_000, 40_000, 60_000},
	} {
		if got, usual := sizesFor(study.Setup{}, footprint); !slices.Equal(got, want) || !slices.Contains(got, usual) {
			t.Errorf("%d pages: got %v and %d, want %v", footprint, got, usual, want)
		}
	}
}

// madeUp has runs in which only PCM is written, and a line takes 1 nJ in it.
func madeUp(writes func(policy string, m memory) uint64, dramEnergy float64) trial {
	in := study.Input{Name: "made up"}
	in.Facts.WriteShare, in.Facts.FootprintPages, in.Facts.PageTouches = 0.8, 1e6, 9e6
	tr, latency := trialsOf(study.Setup{Inputs: []study.Input{in}, Own: true})[0], 1.0
	tier := func(writes uint64, energy float64) experiments.TierResult {
		return experiments.TierResult{
			SizeBytes: 64, Frames: 1, Fills: writes, LineWrites: writes,
			Energy: experiments.Energy{Write: energy}, WriteLatency: experiments.Latency{Mean: &latency},
		}
	}
	var hybrid, alone study.Runs
	for _, m := range slices.Concat(study.Each(tr.sizes, usually), tr.otherRatios(tr.sizes...)) {
		for _, policy := range policies {
			n, sizes := writes(policy, m), m.tierSizes()
			hybrid = append(hybrid, study.Run{
				Policy: policy, Values: map[string]string{tierKeys[0]: sizes[0], tierKeys[1]: sizes[1]},
				Result: &experiments.Result{TimeNS: 1, Tiers: []experiments.TierResult{tier(0, 0), tier(n, float64(n))}},
			})
		}
	}
	for _, frames := range tr.sizes {
		alone = append(alone, study.Run{
			Values: map[string]string{tierKeys[0]: study.InPages(frames)},
			Result: &experiments.Result{TimeNS: 1, Tiers: []experiments.TierResult{tier(1, dramEnergy*float64(frames))}},
		})
	}
	tr.results = study.Results{tr.planName(sizesPlan): hybrid, tr.planName(dramPlan): alone}
	return tr
}

func TestAFlatGridDoesNotConfirmTheParameters(t *testing.T) {
	for other, want := range map[uint64]study.Verdict{1005: study.NotTested, 1100: study.Reproduced, 900: study.NotReproduced} {
		tr := madeUp(func(string, memory) uint64 { return 1000 }, 1)
		tr.results[tr.planName(weightsPlan)] = study.Runs{{
			Values: map[string]string{alphaKey: "0.25"}, Result: &experiments.Result{Tiers: []experiments.TierResult{{}, {Fills: other}}},
		}}
		if got := judgeParameters(tr); got.verdict != want {
			t.Errorf("%d writes against the chosen 1000: got %v, want %s", other, got, want)
		}
	}
}

func TestVerdictsFollowTheResults(t *testing.T) {
	// The rivals write 1,000 pages at the usual ratio, and 100 more for each step of it.
	against := func(own func(memory) int) func(string, memory) uint64 {
		return func(policy string, m memory) uint64 {
			if policy == proposal {
				return uint64(own(m))
			}
			return uint64(600 + 100*m.ratio)
		}
	}
	level := madeUp(against(func(memory) int { return 600 }), 0.025)
	worse := madeUp(against(func(m memory) int { return 600 + 200*m.ratio }), 0.001)
	turning := madeUp(against(func(m memory) int { return 600 + (paperBreakEven-m.frames)*m.ratio/1000 }), 1)
	for _, c := range []struct {
		topic string
		on    trial
		want  finding
	}{
		{"PCM writes", level, finding{"40.0% fewer", study.Reproduced}},
		{"PCM writes", worse, finding{"40.0% more", study.NotReproduced}},
		{"Best size", turning, finding{"56.0% fewer", study.Reproduced}},
		{"All rivals", level, finding{"9 of 9 memories", study.Reproduced}},
		{"All rivals", worse, finding{"0 of 9 memories", study.NotReproduced}},
		{"Writes by ratio", level, finding{"rise by 0.0% of LRU's rise", study.Reproduced}},
		{"Writes by ratio", worse, finding{"rise by 200.0% of LRU's rise", study.NotReproduced}},
		{"Energy", level, finding{"40.0% less", study.SameDirection}},
		{"DRAM alone", level, finding{"hybrid first wins in 40,000 frames", study.Reproduced}},
		{"DRAM alone", worse, finding{"hybrid loses up to 60,000 frames", study.NotReproduced}},
		{"Energy by ratio", turning, finding{"20.4% more and 24.1% less", study.Reproduced}},
		{"Energy by ratio", worse, finding{"175.0% more and 175.0% more", study.NotReproduced}},
	} {
		i := slices.IndexFunc(claims, func(other claim) bool { return other.topic == c.topic })
		if got := claims[i].on(c.on); got != c.want {
			t.Errorf("%s: got %v, want %v", c.topic, got, c.want)
		}
	}
	if row := fewerWrites.row([]trial{level, worse}); row.Ours != "40.0% fewer; 40.0% more" || row.Verdict != study.NotReproduced {
		t.Errorf("two traces that disagree give %+v", row)
	}
}
