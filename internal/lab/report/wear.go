package report

import (
	"fmt"
	"slices"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/metric"
	"github.com/hmsim/hmsim/internal/lab/quantity"
)

type wear = experiments.Wear

// projects reports whether a tier's projection says more than its observed wear.
func projects(r result, name string) bool {
	for _, t := range r.Config.Tiers {
		if t.Name == name {
			return t.Levels() || t.EnduranceVariation > 0 || t.SpareShare > 0
		}
	}
	return false
}

func lifetimeTerm(r result) Term {
	text := shown(metric.Lifetime, r)
	switch {
	case r.LifetimeYears == nil:
	case slices.ContainsFunc(r.Tiers, func(t tier) bool { return t.Wear != nil && projects(r, t.Name) }):
		text += " projected, if this run's writes repeat without pause until the memory fails"
	default:
		text += " to the first worn line, if this run repeats without pause"
	}
	return Term{"Lifetime", text}
}

func interval(p *experiments.Projection) string {
	if p == nil || p.LowYears == nil {
		return absent
	}
	return fmt.Sprintf("%+.2f%% to %+.2f%%", 100*(*p.LowYears/p.LifetimeYears-1), 100*(*p.HighYears/p.LifetimeYears-1))
}

func ofProjection(w wear, cell func(experiments.Projection) string) string {
	if w.Projected == nil {
		return absent
	}
	return cell(*w.Projected)
}

func projectedLife(w wear) string {
	return ofProjection(w, func(p experiments.Projection) string { return lifetime(p.LifetimeYears) })
}

func projectedShare(w wear) string {
	return ofProjection(w, func(p experiments.Projection) string { return percent(p.ShareOfIdeal) })
}

func (t *tierTable) wear(r result) {
	addIf := func(applies func(tier) bool, name string, cell func(wear) string) {
		t.add(name, func(t tier) string {
			if t.Wear == nil || !applies(t) {
				return absent
			}
			return cell(*t.Wear)
		})
	}
	add := func(name string, cell func(wear) string) { addIf(func(tier) bool { return true }, name, cell) }
	add("Line writes that wore cells", func(w wear) string { return count(w.TotalLineWrites) })
	for i, cause := range metric.LineParts(experiments.LinesByCause{}) {
		addIf(func(t tier) bool { return metric.LineParts(t.Wear.ByCause)[i].Value > 0 },
			"  "+cause.Name, func(w wear) string { return count(metric.LineParts(w.ByCause)[i].Value) })
	}
	add("Write amplification", func(w wear) string { return optional(w.WriteAmplification, figure) })
	addIf(func(t tier) bool { return t.Wear.BitsWritten != lineBits*float64(t.Wear.TotalLineWrites) },
		"Share of their bits programmed", func(w wear) string { return shareOf(w.BitsWritten, lineBits*float64(w.TotalLineWrites)) })
	add("Distinct lines written", func(w wear) string { return count(w.LinesWritten) })
	add("Writes to the hottest line", func(w wear) string { return count(w.MaxLineWrites) })
	distributed := func(t tier) bool { return t.Wear.Distribution != nil }
	addIf(distributed, "  to the 99th percentile", func(w wear) string { return count(w.Distribution.P99) })
	addIf(distributed, "  to the median line", func(w wear) string { return count(w.Distribution.P50) })
	addIf(distributed, "  Gini coefficient", func(w wear) string { return figure(w.Distribution.Gini) })
	addIf(distributed, "Hottest page, at offset", func(w wear) string { return fmt.Sprintf("%#x", w.Distribution.HottestPages[0].Offset) })
	add("Ideal lifetime", func(w wear) string { return lifetime(metric.OrForever(w.IdealLifetimeYears)) })
	add("Lifetime to the first worn line", func(w wear) string { return lifetime(metric.OrForever(w.LifetimeYears)) })
	add("  share of the ideal", func(w wear) string { return optional(w.ShareOfIdeal, percent) })
	projected := func(t tier) bool { return projects(r, t.Name) }
	addIf(projected, "Projected lifetime", projectedLife)
	addIf(projected, "  share of the ideal", projectedShare)
	addIf(projected, "  nine devices in ten", func(w wear) string { return interval(w.Projected) })
}

const lineBits = 512

// wear has tables for each tier that wears. A rival system may lack the tier.
func (c *comparison) wear() {
	var names []string
	for _, r := range c.results {
		for _, t := range r.Tiers {
			if t.Wear != nil && !slices.Contains(names, t.Name) {
				names = append(names, t.Name)
			}
		}
	}
	for _, name := range names {
		c.wearOf(name)
	}
}

func (c *comparison) wearOf(name string) {
	of := func(r result) wear {
		if i := slices.IndexFunc(r.Tiers, func(t tier) bool { return t.Name == name && t.Wear != nil }); i >= 0 {
			return *r.Tiers[i].Wear
		}
		return wear{}
	}
	column := func(heading string, cell func(wear) string) series {
		return seriesOf(heading, c.results, func(r result) string { return cell(of(r)) })
	}
	changing := func(heading string, q quantity.Quantity, value func(wear) float64) []series {
		return c.withChange(metric.Metric{Name: heading, Quantity: q, Of: func(r *result) float64 { return value(of(*r)) }})
	}
	c.policyTable(fmt.Sprintf("Line writes to the cells of %s, by cause", name), slices.Concat(
		breakdown(c.results, func(r result) []metric.Part[uint64] { return metric.LineParts(of(r).ByCause) }, count),
		changing("total", quantity.Count, func(w wear) float64 { return float64(w.TotalLineWrites) })))
	c.policyTable(fmt.Sprintf("Lifetime of %s, if the run repeats without pause", name), slices.Concat(
		[]series{column("writes to hottest line", func(w wear) string { return count(w.MaxLineWrites) })},
		changing("first worn line", quantity.Years, func(w wear) float64 { return metric.OrForever(w.LifetimeYears) }),
		changing("ideal", quantity.Years, func(w wear) float64 { return metric.OrForever(w.IdealLifetimeYears) })))
	if !slices.ContainsFunc(c.results, func(r result) bool { return projects(r, name) }) {
		return
	}
	columns := []series{
		column("observed share of ideal", func(w wear) string { return optional(w.ShareOfIdeal, percent) }),
		column("projected", projectedLife), column("share of ideal", projectedShare),
	}
	if slices.ContainsFunc(c.results, func(r result) bool { return interval(of(r).Projected) != absent }) {
		columns = append(columns, column("nine devices in ten", func(w wear) string { return interval(w.Projected) }))
	}
	c.policyTable(fmt.Sprintf("Projected lifetime of %s, which the totals and rankings use", name), columns)
}
