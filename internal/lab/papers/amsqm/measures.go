package amsqm

import (
	"math"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/study"
)

// An event is one of the two things that the paper counts.
type event struct {
	name string
	// all includes the first touches of pages, and repeats does not.
	all, repeats study.Measure
	// printed is the paper's formula for the reduction, where p is the footprint.
	printed func(amsqm, arc, p float64) float64
}

var (
	tlbMisses = event{
		name:    "TLB misses",
		all:     ofTLB(func(t experiments.TLBResult) uint64 { return t.Misses }),
		repeats: ofTLB(func(t experiments.TLBResult) uint64 { return t.Misses - t.FirstTouchMisses }),
		printed: func(amsqm, arc, p float64) float64 { return study.Saving(amsqm-p, arc) },
	}
	faults = event{
		name:    "faults",
		all:     study.Faults,
		repeats: study.Refaults,
		printed: func(amsqm, arc, p float64) float64 { return study.Saving(amsqm-p, arc-p) },
	}
	events = []event{tlbMisses, faults}
)

// ofTLB measures NaN for a run that bypassed the TLBs.
func ofTLB(count func(experiments.TLBResult) uint64) study.Measure {
	return func(r *experiments.Result) float64 {
		if r.TLB.Lookups == 0 {
			return math.NaN()
		}
		return float64(count(r.TLB))
	}
}

func frames(r *experiments.Result) float64 { return float64(r.Tiers[0].Frames) }

// firstTouches is the paper's p. Arc fetches nothing ahead, so it faults on each page that a warm-up has not touched.
func firstTouches(runs study.Runs) float64 {
	return runs.By(arc).Mean(study.ColdFaults)
}

// saving compares two runs, each without its own first touches.
func (e event) saving(run, baseline study.Runs) float64 {
	return study.Saving(run.Mean(e.repeats), baseline.Mean(e.repeats))
}

// reduction is that of amsqm against arc among the runs of one input, as the paper's text defines it.
// Where only amsqm has any it is a loss without bound, since leaving the case out would favour amsqm.
func (e event) reduction(runs study.Runs) float64 {
	if runs.By(arc).Mean(e.repeats) == 0 && runs.By(amsqm).Mean(e.repeats) > 0 {
		return math.Inf(-1)
	}
	return e.saving(runs.By(amsqm), runs.By(arc))
}

// printedReduction is the same by the paper's formula.
func (e event) printedReduction(runs study.Runs) float64 {
	if math.IsNaN(e.saving(runs.By(amsqm), runs.By(arc))) {
		return math.NaN()
	}
	return e.printed(runs.By(amsqm).Mean(e.all), runs.By(arc).Mean(e.all), firstTouches(runs))
}

// over gives a figure for each input's runs in a plan.
func (a analysis) over(plan string, inputs []study.Input, figure func(study.Runs) float64) []float64 {
	return study.Each(inputs, func(in study.Input) float64 { return figure(a.results[plan].On(in)) })
}

// at returns the run of an input at one value of a parameter.
func (a analysis) at(p parameter, value string, in study.Input) study.Runs {
	return a.results[p.name].On(in).At(p.key(), value)
}

func known(values []float64) []float64 {
	return study.Filter(values, func(v float64) bool { return !math.IsNaN(v) })
}

// timeParts are the whole time, and the parts of it that a policy changes most.
var timeParts = []study.Measure{
	study.Time,
	func(r *experiments.Result) float64 { return r.TimeByCause.Translation },
	func(r *experiments.Result) float64 { return r.TimeByCause.Faults },
	func(r *experiments.Result) float64 { return r.TimeByCause.Swap },
}

func inMilliseconds(nanoseconds study.Measure) study.Measure {
	return func(r *experiments.Result) float64 { return nanoseconds(r) / 1e6 }
}

func swapReads(r *experiments.Result) float64 { return float64(r.Swap.Reads) }
