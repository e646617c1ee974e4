package study

import (
	"slices"
	"strings"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/internal/lab/sweep"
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
