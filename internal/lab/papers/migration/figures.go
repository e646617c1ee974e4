package migration

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/metric"
	"github.com/hmsim/hmsim/internal/lab/quantity"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/report/plots"
	"github.com/hmsim/hmsim/internal/lab/study"
)

var method = pages.Section{Title: "Method", Prose: []string{
	"The preset page-cache has the devices of the paper's Table 1, with four frames of PCM for each of DRAM unless a figure varies that. " +
		"Sizes are those that the paper's text names, and 5,000 frames, as far as the footprint overflows them. A footprint of up to 2,000 " +
		"pages gets 10% to 75% of itself, and at least 10 frames. The ratios and the grid of parameters are our choice.",
	"Claims are judged by the paper's measures. A tier's writes are the pages loaded or moved into it, and the writes that hit there. " +
		"Counted energy takes each of those, each read that hits and each page that moves out as a whole page, and adds idle power " +
		"for the time that these take, since the paper gives no time for a disk. Time stamps are ignored.",
	"Lines written and simulated energy are what the devices see. There a hit moves only the lines that it covers, a write that " +
		"faults loads its page and then writes it, a dirty victim is read out, and idle power is drawn while the disk works.",
	"A trace is held to the paper's figures for Financial1 if about half or more of its references write, and else to those for " +
		"Financial2. The paper gives its savings in writes against “the conventional” algorithm, which we take to be LRU. " +
		"A trace tests nothing if it never writes, never returns to a page, or fits the memory. The column Ours has a figure " +
		"for each input in turn, and the verdict counts each as a case.",
}}

const standInMethod = "This stands in for one of the paper's OLTP traces, with which it shares only its share of writes. " +
	"Requests are for whole pages, whose popularity follows Zipf's law, with one ranking for reads and another for writes."

var (
	hitsAxis   = plots.Axis{Label: "Hit ratio", Units: quantity.Units{{Name: "%", Size: 0.01}}}
	writesAxis = plots.Axis{Label: "PCM writes", FromZero: true}
	energyAxis = plots.Axis{Label: "Energy", FromZero: true, Units: metric.Energy.Units}
)

func sections(s study.Setup, trials []trial) []pages.Section {
	return append([]pages.Section{method}, study.Each(trials, func(t trial) pages.Section {
		section := pages.Section{Title: t.Label(), Figures: slices.Concat(t.parameterFigures(gridOf(s)), t.accessFigures(), t.energyFigures())}
		if t.Origin == study.Synthetic {
			section.Prose = []string{standInMethod}
		}
		return section
	})...)
}

func (t trial) figure(number, about string, chart plots.Chart) pages.Figure {
	return pages.Figure{Caption: fmt.Sprintf("Figure %s on %s. %s.", number, t.Name, about), Chart: chart}
}

func (t trial) parameterFigures(g grid) []pages.Figure {
	along := func(name, key string, runs study.Runs) plots.Series {
		return plots.Series{Name: name, Points: study.Each(runs, func(r study.Run) plots.Point {
			x, _ := strconv.ParseFloat(r.Values[key], 64) // The grid holds only numbers.
			return plots.Point{X: x, Y: pcmWrites(r.Result)}
		})}
	}
	weights := study.Each(g.alphas, func(alpha string) plots.Series {
		return along("alpha "+alpha, migrateKey, t.runs(weightsPlan).At(alphaKey, alpha))
	})
	in := ", in " + framesText(t.usual)
	return []pages.Figure{
		t.figure("6a", "PCM writes by alpha and the threshold for migration"+in, study.Lines(plots.Axis{Label: "migrate_threshold"}, writesAxis, weights)),
		t.figure("6b", "PCM writes by the threshold for changing queues"+in,
			study.Lines(plots.Axis{Label: "queue_threshold"}, writesAxis, []plots.Series{along("alpha 0.5", queueKey, t.runs(queuesPlan))})),
	}
}

func (t trial) accessFigures() []pages.Figure {
	figures := []pages.Figure{t.figure("7", "Hit ratio by memory size", t.bySize(hitsAxis, study.HitRatio, policies))}
	for _, frames := range t.ratioSizes() {
		if frames == t.small() || frames == slices.Max(t.ratioSizes()) {
			figures = append(figures, t.figure("8 in "+framesText(frames), "Hit ratio by the ratio of PCM to DRAM", t.byRatio(hitsAxis, study.HitRatio, frames, pair)))
		}
	}
	in := ", in " + framesText(t.small()) + ", by tier where the paper goes by frame"
	return append(figures,
		t.figure("9a", "Where writes land"+in, t.landing("Writes", []part{
			{"DRAM", func(r *experiments.Result) float64 { return writeCount(r.Tiers[dramTier]) }},
			{"PCM: pages loaded", func(r *experiments.Result) float64 { return float64(r.Tiers[pcmTier].Fills) }},
			{"PCM: pages moved in", func(r *experiments.Result) float64 { return float64(r.Tiers[pcmTier].MovesIn) }},
			{"PCM: write hits", func(r *experiments.Result) float64 { return float64(r.Tiers[pcmTier].WriteHits) }},
		})),
		t.figure("9b", "Where reads that hit land"+in, t.landing("Read hits", []part{
			{"DRAM", func(r *experiments.Result) float64 { return float64(r.Tiers[dramTier].ReadHits) }},
			{"PCM", func(r *experiments.Result) float64 { return float64(r.Tiers[pcmTier].ReadHits) }},
		})),
		t.figure("10", "PCM writes by memory size", t.bySize(writesAxis, pcmWrites, policies)),
		t.figure("11", "PCM writes by the ratio of PCM to DRAM, in "+framesText(t.usual), t.byRatio(writesAxis, pcmWrites, t.usual, policies)),
	)
}

// pair is the policies of the figures that leave out LIRS and CLOCK-Pro.
var pair = []string{lru, proposal}

const dramAloneName = "lru, DRAM alone"

func (t trial) energyFigures() []pages.Figure {
	bySize := func(of study.Measure) plots.XY {
		chart := t.bySize(energyAxis, of, pair)
		chart.Series = append(chart.Series, study.Curve(dramAloneName, t.sizes, func(frames int) float64 { return t.dramAlone(of, frames) }))
		return chart
	}
	figures := []pages.Figure{
		t.figure("12", "Counted energy by memory size", bySize(countedEnergy)),
		t.figure("12 simulated", "The same from the lines transferred, with idle power during waits for the disk", bySize(study.Energy)),
	}
	for _, frames := range study.Filter([]int{t.usual, paperLarge}, t.has) {
		chart := t.byRatio(energyAxis, countedEnergy, frames, pair)
		chart.Series = append(chart.Series, study.Curve(dramAloneName, t.ratios, func(int) float64 { return t.dramAlone(countedEnergy, frames) }))
		figures = append(figures, t.figure("13 in "+framesText(frames), "Counted energy by the ratio of PCM to DRAM", chart))
	}
	return figures
}

func (t trial) bySize(y plots.Axis, of study.Measure, policies []string) plots.XY {
	return study.Lines(plots.Axis{Label: "Frames", LogBeyond: 20}, y, curves(policies, func(policy string) plots.Series {
		return study.Curve(policy, t.sizes, func(frames int) float64 { return t.measure(of, policy, usually(frames)) })
	}))
}

func (t trial) byRatio(y plots.Axis, of study.Measure, frames int, policies []string) plots.XY {
	return study.Lines(plots.Axis{Label: "Frames of PCM for each of DRAM"}, y, curves(policies, func(policy string) plots.Series {
		return study.Curve(policy, t.ratios, func(ratio int) float64 { return t.measure(of, policy, memory{frames, ratio}) })
	}))
}

// curves leaves an empty series for each policy that is not shown, so that the others look alike in all figures.
func curves(shown []string, of func(policy string) plots.Series) []plots.Series {
	return study.Each(policies, func(policy string) plots.Series {
		if slices.Contains(shown, policy) {
			return of(policy)
		}
		return plots.Series{}
	})
}

type part struct {
	name string
	of   study.Measure
}

func (t trial) landing(quantity string, parts []part) plots.Stacks {
	return plots.Stacks{
		X: plots.Axis{Label: quantity}, Rows: policies, Parts: study.Each(parts, func(p part) string { return p.name }),
		Values: study.Each(policies, func(policy string) []float64 {
			return study.Each(parts, func(p part) float64 { return t.measure(p.of, policy, usually(t.small())) })
		}),
	}
}
