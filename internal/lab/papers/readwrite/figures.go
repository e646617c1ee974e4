package readwrite

import (
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/report/plots"
	"github.com/hmsim/hmsim/internal/lab/study"
)

func (a analysis) sections() []pages.Section {
	return []pages.Section{
		{
			Title: "Figure 2: run time by memory size",
			Prose: []string{"The paper's proposal is craw-soft. References are replayed one at a time, so run time is the sum of memory, " +
				"software and swap latencies. Unless --set says otherwise, a write to flash costs eight reads, and a page's " +
				"first touch is a zero-fill, even in a block trace."},
			Tables:  []pages.Table{a.bySize()},
			Figures: a.figures("Run time by memory size", "sizes", sizeKey, "Memory (% of footprint)", percents(a.Setup), size),
		},
		{
			Title:   "Run time by the cost of a write",
			Prose:   []string{"The paper puts a write at 2 to 8 reads, and does not say which it used. Memory is a quarter of the footprint."},
			Figures: a.figures("Run time by write cost", "write-costs", writeCostKey, "Cost of a write (reads)", writeCosts(a.Setup), writeLatency),
		},
	}
}

func (a analysis) figures(caption, plan, key, xLabel string, xs []int, value func(int) string) []pages.Figure {
	return study.Each(a.Inputs, func(in study.Input) pages.Figure {
		series := study.Each(policies, func(policy string) plots.Series {
			return study.Curve(policy, xs, func(x int) float64 { return relative(a.results[plan].On(in).At(key, value(x)), policy) })
		})
		chart := study.Lines(plots.Axis{Label: xLabel}, plots.Axis{Label: "Time over CLOCK's", FromZero: true}, series)
		return pages.Figure{Caption: caption + " on " + in.Label() + ".", Chart: chart}
	})
}

func (a analysis) bySize() pages.Table {
	table := pages.Table{Title: "Time over CLOCK's", Headings: append([]string{"Input", "Policy"}, study.Each(percents(a.Setup), size)...)}
	for _, in := range a.Inputs {
		for _, policy := range policies[1:] {
			table.Rows = append(table.Rows, append([]string{in.Label(), policy}, study.Each(percents(a.Setup), func(percent int) string {
				return study.Number(relative(a.results["sizes"].On(in).At(sizeKey, size(percent)), policy), 3)
			})...))
		}
	}
	return table
}
