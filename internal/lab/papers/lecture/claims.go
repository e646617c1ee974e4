package lecture

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hmsim/hmsim/internal/lab/study"
)

// noFigure is the Paper cell of a claim that the lecture makes only in words.
const noFigure = "no figure"

// A tally counts the cases that could show a claim, and keeps a figure of each.
type tally struct {
	held    int
	figures []float64
}

func (t *tally) add(holds bool, figure float64) {
	if t.figures = append(t.figures, figure); holds {
		t.held++
	}
}

// addSaving counts a case in which a measure should be below that of a baseline, unless that has nothing to save.
func (t *tally) addSaving(of study.Measure, runs, baseline study.Runs) {
	if saving := study.Saving(runs.Mean(of), baseline.Mean(of)); !math.IsNaN(saving) {
		t.add(saving >= study.Negligible, saving)
	}
}

// median is on the side of most cases, as the verdict is. One small baseline could put a mean on the other.
func median(figures []float64) float64 {
	if len(figures) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(figures))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func (t *tally) median() float64 { return median(t.figures) }

func (t *tally) saving(what string) string {
	return study.Change(t.median(), "fewer", "more") + " " + what
}

func (t *tally) claim(text, where, ours, input string) study.Claim {
	cases := len(t.figures)
	if ours = fmt.Sprintf("holds in %d of %d; median: %s", t.held, cases, ours); cases == 0 {
		ours = "no run could show it"
	}
	return study.Claim{Text: text, Where: where, Paper: noFigure, Ours: ours, Input: input, Verdict: study.Holds(t.held, cases)}
}

func worstCaseClaims(results study.Results) []study.Claim {
	fifo := worstCase.runs(results, "fifo", worstCase.frames)
	length, faults, random := fifo.Mean(study.References), fifo.Mean(study.Faults), results["chance"].Mean(study.Faults)
	claims := []study.Claim{{
		Text: "FIFO always misses on a stride through more pages than frames", Paper: "all references miss",
		Ours: fmt.Sprintf("%s of %s miss", study.Number(faults, 0), study.Number(length, 0)), Verdict: study.Exact(length, faults),
	}, {
		Text: "Random replacement can do better there", Paper: noFigure,
		Ours:    fmt.Sprintf("%s miss, in the mean of %d seeds", study.Number(random, 1), len(results["chance"])),
		Verdict: study.AllOf(random < faults),
	}}
	for i := range claims {
		claims[i].Where, claims[i].Input = "FIFO in Action", worstCase.input().Label()
	}
	return claims
}

func replacementClaims(results study.Results, traces []subject) []study.Claim {
	var optimal, approximates, spares tally
	var fifoGaps []float64
	for _, t := range traces {
		for _, frames := range t.sizes {
			faults := func(policy string) float64 { return t.sized(policy, frames).Mean(study.Faults) }
			others := study.Each(study.Filter(allPolicies, func(policy string) bool { return policy != "opt" }), faults)
			if best := slices.Min(others); slices.ContainsFunc(others, func(other float64) bool { return other != faults("opt") }) {
				optimal.add(faults("opt") <= best, study.Saving(faults("opt"), best))
			}
			gap := func(policy string) float64 { return math.Abs(study.Saving(faults(policy), faults("lru"))) }
			if gap("fifo") >= study.Negligible {
				approximates.add(gap("clock") < gap("fifo"), gap("clock"))
				fifoGaps = append(fifoGaps, gap("fifo"))
			}
			spares.addSaving(swapWrites, t.sized("enhanced-clock", frames), t.sized("clock", frames))
		}
	}
	on := labels(traces)
	return append(worstCaseClaims(results),
		optimal.claim("No policy faults less than OPT", "Page Replacement", optimal.saving("faults than the next best"), on),
		approximates.claim("Second chance comes closer to LRU than FIFO does", "LRU Approximation",
			fmt.Sprintf("faults %s from LRU's, and FIFO's %s", study.Percent(approximates.median()), study.Percent(median(fifoGaps))), on),
		spares.claim("Heeding the modify bit too saves writes to swap", "Enhanced Second-Chance", spares.saving("writes"), on),
	)
}

func bufferingClaims(traces []subject) []study.Claim {
	var cleans, reclaims, speeds tally
	for _, t := range traces {
		for _, pool := range t.pools {
			cleans.addSaving(forcedWrites, t.pooling(plain, pool), t.pooling(plain, 0))
			reclaims.addSaving(reloads, t.pooling(plain, pool), t.pooling(plain, 0))
			speeds.addSaving(study.Time, t.pooling(plain, pool), t.pooling(plain, 0))
		}
	}
	const where = "Page-Buffering"
	return []study.Claim{
		cleans.claim("Cleaning pooled pages while swap is idle spares faults the write", where,
			cleans.saving("writes at fault time")+", and "+study.Change(speeds.median(), "less", "more")+" time in all", labels(traces)),
		reclaims.claim("Taking pages back from the pool cuts the penalty of wrong victims", where, reclaims.saving("pages read again"), labels(traces)),
	}
}

func prefetchClaims(results study.Results, traces []subject) []study.Claim {
	var cold, waste, pollutes tally
	var accuracies []float64
	for _, t := range traces {
		none, next := t.prefetching(plain, noPrefetch), t.prefetching(plain, nextPage)
		// Nothing predicts the very first page.
		if none.Mean(study.ColdFaults) > 1 {
			cold.addSaving(study.ColdFaults, next, none)
		}
		if 1-next.Mean(accuracy) >= study.Negligible {
			saving := study.Saving(next.Mean(loads), none.Mean(loads))
			waste.add(saving <= -study.Negligible, saving)
			accuracies = append(accuracies, next.Mean(accuracy))
		}
		if none.Mean(reloads) > 0 {
			pollutes.add(next.Mean(pollution) > 0 && t.prefetching(plain, nextIntoBuffer).Mean(pollution) == 0, study.Ratio(next.Mean(pollution), next.Mean(misses)))
		}
	}
	on := labels(traces)
	return []study.Claim{
		cold.claim("Prefetching can remove compulsory misses", "Prefetching", cold.saving("cold faults"), on),
		predictabilityClaim(results),
		waste.claim("Useless prefetches waste bandwidth", "Prefetching: What",
			fmt.Sprintf("accuracy %s, and %s", study.Percent(median(accuracies)), waste.saving("pages loaded")), on),
		timelinessClaim(results),
		pollutes.claim("Prefetches pollute memory, unless they go to a buffer", "Prefetching: Where",
			"without one, "+study.Percent(pollutes.median())+" of misses are on pages that they evicted", on),
	}
}

func predictabilityClaim(results study.Results) study.Claim {
	covered := study.Each(patterns, func(in study.Input) float64 { return results["patterns"].On(in).At(kindKey, "stride").Mean(coverage) })
	return study.Claim{
		Text: "Prefetching works where misses follow a pattern", Where: "Prefetching", Paper: noFigure, Input: study.Labels(patterns...),
		Ours: fmt.Sprintf("strides cover %s of sequential misses, %s of strided and %s of random ones",
			study.Percent(covered[0]), study.Percent(covered[1]), study.Percent(covered[2])),
		Verdict: study.AllOf(covered[0] > 0.5, covered[1] > 0.5, covered[2] < 0.5),
	}
}

func timelinessClaim(results study.Results) study.Claim {
	at := func(distance int) study.Runs {
		return results["distance"].By(prefetchPolicy).At(distanceKey, strconv.Itoa(distance))
	}
	lateNear, lateEnough := at(tooNear).Mean(lateShare), at(farEnough).Mean(lateShare)
	usedEnough, usedFar := at(farEnough).Mean(accuracy), at(tooFar).Mean(accuracy)
	return study.Claim{
		Text: "A late prefetch leaves a wait, and an early one is evicted unused", Where: "Prefetching: When", Paper: noFigure, Input: sequential.Label(),
		Ours: fmt.Sprintf("%d page ahead, %s are late; %d ahead, %s are late and %s used; %d ahead, %s are used", tooNear, study.Percent(lateNear),
			farEnough, study.Percent(lateEnough), study.Percent(usedEnough), tooFar, study.Percent(usedFar)),
		Verdict: study.AllOf(lateNear >= 0.5, lateEnough < 0.5, usedEnough > 0.5, usedFar < 0.5),
	}
}
