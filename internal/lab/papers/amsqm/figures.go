package amsqm

import (
	"math"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/report/plots"
	"github.com/hmsim/hmsim/internal/lab/study"
)

const (
	systemProse = "The TLBs and page sizes are the paper's. Memory is half of the footprint unless tiers.dram.size is set, as the " +
		"paper's 128 MB are half of what its benchmarks ask for. Where ARC has none of a count and AMSQM has some, that counts " +
		"against AMSQM; where neither has any, the case is left out. " +
		"A block trace has no TLB misses. A filtered trace shows the TLBs and the policy only its " +
		"cache misses, and a write only at its write-back. The TLB misses of clock include those that follow its clearing of R."
	ratioProse = "The paper's text leaves first touches out of both policies' counts, so a reduction here takes from each run its own. " +
		"The printed formulas subtract the number of pages instead, and for TLB misses only from the count of AMSQM. That credits " +
		"AMSQM with each first touch that a promotion spared, and can give more than 100%."
	sweepProse = "One parameter changes at a time. A case is one program with one of the two counts. The paper's value is best " +
		"in a case if no other is better by 1% and both ends of the sweep are worse by 1%."
	mixProse = "As in the paper, the four programs of largest footprint run as four copies of each, as two copies each of every pair, " +
		"and all together; fewer programs give fewer mixes. They share one core, its tagged TLBs and the memory. The paper merges " +
		"its traces by time stamps. Ours take turns of 1,000 references unless os.quantum is set, and a turn also ends on a read " +
		"from swap, so the order differs a little between policies."
)

func (a analysis) sections() []pages.Section {
	mixNumbers := make([]string, len(a.mixes))
	for i := range mixNumbers {
		mixNumbers[i] = "mix " + strconv.Itoa(i+1)
	}
	mixTable := a.countTable("Counts are those of arc / amsqm / clock.", mixesPlan, a.mixes)
	for i, row := range mixTable.Rows {
		row[0] = mixNumbers[i] + ": " + row[0]
	}
	timed := pages.Section{Title: "Where the time goes on the timed system", Tables: []pages.Table{a.timeTable()}}
	if whole := wholeRuns(a.Setup); len(whole) > 0 {
		timed.Tables = append(timed.Tables, a.countTable("The unfiltered runs, to set beside the filtered ones.", wholeRunsPlan, whole))
	}
	return []pages.Section{
		{Title: "Each program alone", Prose: []string{systemProse, ratioProse}, Figures: []pages.Figure{
			a.reductions("Figure 1", tlbMisses, programsPlan, a.Inputs, names(a.Inputs)),
			a.reductions("Figure 2", faults, programsPlan, a.Inputs, names(a.Inputs)),
		}},
		{Title: "The parameters", Prose: []string{sweepProse}, Figures: []pages.Figure{
			a.influence("Figure 3", tlbMisses, threshold), a.influence("Figure 4", faults, threshold),
			a.influence("Figure 5", tlbMisses, beta), a.influence("Figure 6", faults, beta),
			a.influence("Section 4.4", tlbMisses, alpha), a.influence("Section 4.4", faults, alpha),
			a.influence("Section 4.4", tlbMisses, gamma), a.influence("Section 4.4", faults, gamma),
		}},
		{Title: "Mixes of processes", Prose: []string{mixProse}, Tables: []pages.Table{mixTable}, Figures: []pages.Figure{
			a.reductions("Figure 7", tlbMisses, mixesPlan, a.mixes, mixNumbers),
			a.reductions("Figure 8", faults, mixesPlan, a.mixes, mixNumbers),
		}},
		timed,
	}
}

func (e event) axis() plots.Axis {
	return plots.Axis{Label: "Reduction of " + e.name + ", %", FromZero: true}
}

// reductions has a row for each input.
func (a analysis) reductions(figure string, e event, plan string, inputs []study.Input, labels []string) pages.Figure {
	chart := plots.XY{X: e.axis(), Marks: true, Downward: true}
	for i, label := range labels {
		chart.Y.Ticks = append(chart.Y.Ticks, plots.Tick{Value: float64(i), Label: label})
	}
	add := func(name string, reduction func(study.Runs) float64) {
		series := plots.Series{Name: name}
		for i, value := range a.over(plan, inputs, reduction) {
			series.Points = append(series.Points, plots.Point{X: 100 * value, Y: float64(i)})
		}
		chart.Series = append(chart.Series, series)
	}
	add("first touches aside", e.reduction)
	add("printed formula", e.printedReduction)
	return pages.Figure{Caption: figure + ": " + e.name + " of AMSQM against ARC. Right of zero, AMSQM has fewer.", Chart: chart}
}

// influence has a line for each program.
func (a analysis) influence(figure string, e event, p parameter) pages.Figure {
	chart := plots.XY{X: plots.Axis{Label: p.name, LogBeyond: 16}, Y: e.axis(), Lines: true, Marks: true}
	for _, value := range p.values(a.Setup) {
		x, _ := strconv.ParseFloat(value, 64)
		chart.X.Ticks = append(chart.X.Ticks, plots.Tick{Value: x, Label: value})
	}
	for _, in := range sweptInputs(a.Setup) {
		baseline := a.results[programsPlan].On(in).By(arc)
		chart.Series = append(chart.Series, plots.Series{Name: in.Name, Points: study.Each(chart.X.Ticks, func(x plots.Tick) plots.Point {
			return plots.Point{X: x.Value, Y: 100 * e.saving(a.at(p, x.Label, in), baseline)}
		})})
	}
	return pages.Figure{Caption: e.title() + " by " + p.name + ". " + figure + ": AMSQM against ARC, first touches aside.", Chart: chart}
}

func (e event) title() string { return strings.ToUpper(e.name[:1]) + e.name[1:] }

func (a analysis) countTable(title, plan string, inputs []study.Input) pages.Table {
	table := pages.Table{Title: title, Headings: []string{"Input", "Frames"}}
	for _, e := range events {
		table.Headings = append(table.Headings, e.title(), "First touches aside", "Reduction against arc")
	}
	for _, in := range inputs {
		runs := a.results[plan].On(in)
		row := []string{in.Name, study.Number(runs.By(arc).Mean(frames), 0)}
		for _, e := range events {
			row = append(row, byPolicy(runs, e.all, 0), byPolicy(runs, e.repeats, 0), study.Percent(e.reduction(runs)))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func byPolicy(runs study.Runs, of study.Measure, decimals int) string {
	if math.IsNaN(runs.By(arc).Mean(of)) {
		return study.Absent
	}
	return strings.Join(study.Each(policies, func(policy string) string { return study.Number(runs.By(policy).Mean(of), decimals) }), " / ")
}
