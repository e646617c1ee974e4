package pages

import (
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/report/plots"
)

// A part is one term of a total.
type part struct {
	name  string
	value float64
}

// partsOf reads a struct of terms by their keys in JSON, so that a new cause cannot be left out.
func partsOf[T experiments.TimeByCause | experiments.Energy](terms T) (parts []part) {
	for field, value := range reflect.ValueOf(terms).Fields() {
		if name := field.Tag.Get("json"); name != "total" {
			parts = append(parts, part{name, value.Float()})
		}
	}
	return parts
}

func energyByCause(r *result) []part {
	parts := partsOf(experiments.Energy{})
	for _, tier := range r.Tiers {
		for i, p := range partsOf(tier.Energy) {
			parts[i].value += p.value
		}
	}
	return append(parts, part{"swap device", r.Swap.EnergyNJ})
}

func energyByDevice(r *result) []part {
	parts := each(r.Tiers, func(t experiments.TierResult) part { return part{t.Name, t.Energy.Total} })
	return append(parts, part{"swap device", r.Swap.EnergyNJ})
}

// stacks has the mean parts of each contender that has results.
func stacks(contenders []contender, total metric, parts func(*result) []part) plots.Stacks {
	chart := plots.Stacks{X: plots.Axis{Label: capital(total.name), Units: total.units}}
	contenders = slices.DeleteFunc(slices.Clone(contenders), func(c contender) bool { return len(c.results) == 0 })
	var all []part
	for _, c := range contenders {
		all = append(all, slices.Concat(each(c.results, parts)...)...)
	}
	chart.Rows, chart.Parts = each(contenders, contender.label), distinct(all, func(p part) string { return p.name })
	for _, c := range contenders {
		row := make([]float64, len(chart.Parts))
		for _, p := range slices.Concat(each(c.results, parts)...) {
			row[slices.Index(chart.Parts, p.name)] += p.value / float64(len(c.results))
		}
		chart.Values = append(chart.Values, row)
	}
	return chart
}

func breakdowns(contenders []contender, scope string) []Figure {
	return []Figure{
		{"Time by cause" + scope + ".", stacks(contenders, duration, func(r *result) []part { return partsOf(r.TimeByCause) })},
		{"Energy by cause" + scope + ".", stacks(contenders, energy, energyByCause)},
		{"Energy by device" + scope + ".", stacks(contenders, energy, energyByDevice)},
	}
}

// paretoFigures shows the front from two sides. Contenders of one name share a series.
func paretoFigures(contenders []contender) (figures []Figure) {
	optimal, names := paretoOptimal(contenders), distinct(contenders, contender.label)
	for _, m := range []metric{energy, lifetime} {
		chart := plots.XY{X: duration.axis(), Y: m.axis(), Marks: true}
		chart.Series = each(names, func(name string) plots.Series { return plots.Series{Name: name} })
		caption := capital(m.name) + " against time. Filled marks are Pareto-optimal in time, energy and lifetime together."
		for i, c := range contenders {
			s := &chart.Series[slices.Index(names, c.name)]
			s.Points = append(s.Points, plots.Point{X: c.estimate(duration).mean, Y: c.estimate(m).mean, Hollow: !optimal[i]})
		}
		if slices.ContainsFunc(contenders, func(c contender) bool { return math.IsInf(c.estimate(m).mean, 1) }) {
			caption += " Runs without wear are left out."
		}
		figures = append(figures, Figure{caption, chart})
	}
	return figures
}

// ranks counts from 1. Equal values share the better rank, and NaN has none.
func ranks(values []float64, moreIsBetter bool) []float64 {
	return each(values, func(own float64) float64 {
		if math.IsNaN(own) {
			return own
		}
		rank := 1.0
		for _, other := range values {
			if (moreIsBetter && other > own) || (!moreIsBetter && other < own) {
				rank++
			}
		}
		return rank
	})
}

func rankFigure(contenders []contender, scope string) Figure {
	chart := plots.XY{Y: plots.Axis{Label: "Rank (1 is best)"}, Lines: true, Marks: true, Downward: true}
	for i, c := range contenders {
		chart.Series = append(chart.Series, plots.Series{Name: c.name})
		chart.Y.Ticks = append(chart.Y.Ticks, plots.Tick{Value: float64(i + 1), Label: strconv.Itoa(i + 1)})
	}
	for x, m := range ranked {
		means := each(contenders, func(c contender) float64 { return c.estimate(m).mean })
		if m.moreIsBetter && !slices.ContainsFunc(means, usable) {
			continue
		}
		chart.X.Ticks = append(chart.X.Ticks, plots.Tick{Value: float64(x), Label: capital(m.name)})
		places := ranks(means, m.moreIsBetter)
		for i, rank := range places {
			// Ties stand side by side.
			var tied []float64
			for j, other := range places {
				if other == rank {
					tied = append(tied, float64(j))
				}
			}
			aside := float64(slices.Index(tied, float64(i))) - float64(len(tied)-1)/2
			at := float64(x) + aside*min(0.09, 0.6/float64(len(tied)))
			chart.Series[i].Points = append(chart.Series[i].Points, plots.Point{X: at, Y: rank})
		}
	}
	return Figure{"Rank by each metric" + scope + ". Lines cross where the metrics disagree.", chart}
}
