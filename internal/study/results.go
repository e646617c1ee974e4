package study

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/report"
	"github.com/hmsim/hmsim/internal/sweep"
)

// Results has the runs of each plan, by its name.
type Results map[string]Runs

// A Run is one finished point of a plan.
type Run struct {
	// Input is the Name of an input, and Policy a spec as the plan lists it.
	Input, Policy string
	Seed          uint64
	// Values has each varied key that applies. Keys that change together are listed apart.
	Values map[string]string
	*experiments.Result
}

// Runs are in the order of their plan.
type Runs []Run

// On keeps the runs of an input.
func (runs Runs) On(in Input) Runs {
	return Filter(runs, func(r Run) bool { return r.Input == in.Name })
}

// By keeps the runs of a policy.
func (runs Runs) By(policy string) Runs {
	return Filter(runs, func(r Run) bool { return r.Policy == policy })
}

// At keeps the runs at which a varied key has a value, and those to which the key does not apply.
func (runs Runs) At(key, value string) Runs {
	return Filter(runs, func(r Run) bool { own, applies := r.Values[key]; return !applies || own == value })
}

// A Measure is a figure of a run.
type Measure func(*experiments.Result) float64

// Faults counts page faults.
func Faults(r *experiments.Result) float64 { return float64(r.PageFaults) }

// Time is in nanoseconds.
func Time(r *experiments.Result) float64 { return r.TimeNS }

// Energy is in nanojoules.
func Energy(r *experiments.Result) float64 { return r.EnergyNJ }

// Mean averages a measure over runs that differ only in their seed. It is NaN if there are none.
// It panics on others, since that is a slip of the analysis and would give a plausible wrong number.
func (runs Runs) Mean(of Measure) float64 {
	seen := map[uint64]bool{}
	for _, r := range runs {
		if seen[r.Seed] {
			panic("study: a mean over runs that differ in more than their seed")
		}
		seen[r.Seed] = true
	}
	return Mean(Each(runs, func(r Run) float64 { return of(r.Result) }))
}

// runsOf gives a plan's rows the names of its inputs.
func runsOf(p Plan, planned *sweep.Sweep, rows []report.Row) Runs {
	inputs := p.inOrder()
	runs := make(Runs, len(rows))
	for i, row := range rows {
		runs[i] = Run{Input: inputs[planned.InputOf(i)].Name, Policy: row.Policy, Seed: row.Seed, Values: map[string]string{}, Result: &rows[i].Result}
		for _, a := range p.Vary {
			text, applies := row.Values[a.key()]
			point := slices.IndexFunc(a.points, func(point []string) bool { return strings.Join(point, sweep.Joint) == text })
			for k, key := range a.keys {
				if applies {
					runs[i].Values[key] = a.points[point][k]
				}
			}
		}
	}
	return runs
}

// Mean is the arithmetic mean of the values that are not NaN, or NaN if there are none.
func Mean(values []float64) float64 {
	if values = Filter(values, func(v float64) bool { return !math.IsNaN(v) }); len(values) == 0 {
		return math.NaN()
	}
	return stat.Mean(values, nil)
}

// Saving is the share by which a value is below a baseline: 0.25 for 75 against 100. It is NaN for a baseline of zero.
func Saving(value, baseline float64) float64 {
	if baseline == 0 {
		return math.NaN()
	}
	return 1 - value/baseline
}

// Each maps a list.
func Each[I, O any](items []I, of func(I) O) []O {
	all := make([]O, len(items))
	for i, item := range items {
		all[i] = of(item)
	}
	return all
}

// Filter returns a new list of the items to keep.
func Filter[List ~[]I, I any](items List, keep func(I) bool) (kept List) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
