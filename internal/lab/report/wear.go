package report

import (
	"fmt"
	"slices"

	"github.com/hmsim/hmsim/experiments"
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
	text := lifetime(Lifetime(r))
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
	for i, cause := range lineParts(experiments.LinesByCause{}) {
		addIf(func(t tier) bool { return lineParts(t.Wear.ByCause)[i].value > 0 },
			"  "+cause.name, func(w wear) string { return count(lineParts(w.ByCause)[i].value) })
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
	add("Ideal lifetime", func(w wear) string { return lifetime(orForever(w.IdealLifetimeYears)) })
	add("Lifetime to the first worn line", func(w wear) string { return lifetime(orForever(w.LifetimeYears)) })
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
	c.policyTable(fmt.Sprintf("Line writes to the cells of %s, by cause", name), slices.Concat(
		breakdown(c.results, func(r result) []part[uint64] { return lineParts(of(r).ByCause) }, count),
		c.withChange(metric{"total", func(r result) float64 { return float64(of(r).TotalLineWrites) }, wholeNumber})))
	c.policyTable(fmt.Sprintf("Lifetime of %s, if the run repeats without pause", name), slices.Concat(
		[]series{column("writes to hottest line", func(w wear) string { return count(w.MaxLineWrites) })},
		c.withChange(metric{"first worn line", func(r result) float64 { return orForever(of(r).LifetimeYears) }, lifetime}),
		c.withChange(metric{"ideal", func(r result) float64 { return orForever(of(r).IdealLifetimeYears) }, lifetime})))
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
