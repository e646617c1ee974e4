package amsqm

import (
	"math"
	"strings"

	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/trace"
)

// A round is some inputs with their plans on the paper's system and on the timed one.
type round struct {
	name, paper, timed string
	inputs             []study.Input
}

func (a analysis) rounds() []round {
	return study.Filter([]round{
		{"Programs alone", programsPlan, timedProgramsPlan, a.Inputs},
		{"A mix", mixesPlan, timedMixPlan, last(a.mixes)},
		// The counts of a lone process do not depend on timing, so one plan serves for both.
		{"Unfiltered programs", wholeRunsPlan, wholeRunsPlan, wholeRuns(a.Setup)},
	}, func(r round) bool { return len(r.inputs) > 0 })
}

func (a analysis) timedSystem() string {
	text := "The preset superpage with the same frames: a core, caches, the paper's TLBs with page-table walks, banked DDR4, NVMe swap, " +
		"and the costs of faults, promotions and shootdowns. Time stamps are ignored, and costs are means of ratios to arc."
	for _, bypass := range []struct {
		level trace.Level
		text  string
	}{{trace.Filtered, " Filtered traces bypass the caches, which makes their walks cheap: "}, {trace.Block, " Block traces bypass the caches and the TLBs: "}} {
		if inputs := study.Filter(a.Inputs, func(in study.Input) bool { return in.Facts.Level == bypass.level }); len(inputs) > 0 {
			text += bypass.text + strings.Join(names(inputs), ", ") + "."
		}
	}
	return text
}

func (a analysis) rematches() (all []study.Rematch) {
	for _, r := range a.rounds() {
		for _, e := range events {
			all = append(all, a.rematch(r, e))
		}
	}
	return all
}

// rematch averages over the inputs that the paper's measure can judge, or over all if it can judge none.
func (a analysis) rematch(r round, e event) study.Rematch {
	inputs := study.Filter(r.inputs, func(in study.Input) bool { return !math.IsNaN(e.reduction(a.results[r.paper].On(in))) })
	if len(inputs) == 0 {
		inputs = r.inputs
	}
	contend := func(policy string) study.Contender {
		mean := func(plan string, of study.Measure) float64 {
			return study.Mean(a.over(plan, inputs, func(runs study.Runs) float64 {
				return 1 - study.Saving(runs.By(policy).Mean(of), runs.By(arc).Mean(of))
			}))
		}
		return study.Contender{Name: policy, Paper: mean(r.paper, e.repeats), Time: mean(r.timed, study.Time), Energy: mean(r.timed, study.Energy)}
	}
	return study.Rematch{Comparison: r.name, Measure: e.name, Input: study.Labels(inputs...), Contenders: study.Each(policies, contend)}
}

func (a analysis) timeTable() pages.Table {
	table := pages.Table{
		Title:    "Figures are those of arc / amsqm / clock.",
		Headings: []string{"Input", "Time, ms", "Page-table walks, ms", "Fault software, ms", "Waiting for swap, ms", "Pages read from swap"},
	}
	for _, r := range a.rounds() {
		for _, in := range r.inputs {
			runs := a.results[r.timed].On(in)
			row := []string{in.Name}
			for _, part := range timeParts {
				row = append(row, byPolicy(runs, inMilliseconds(part), 2))
			}
			table.Rows = append(table.Rows, append(row, byPolicy(runs, swapReads, 0)))
		}
	}
	return table
}
