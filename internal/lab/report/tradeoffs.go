package report

import (
	"fmt"
	"slices"
)

func milliwatts(mw float64) string {
	if mw >= 1000 {
		return figure(mw/1000) + " W"
	}
	return figure(mw) + " mW"
}

func jouleSeconds(nanojouleSeconds float64) string { return figure(nanojouleSeconds/1e9) + " J s" }

// tradeoffs marks the rows that no other beats in all of time, energy and lifetime.
func (c *comparison) tradeoffs() {
	pareto := series{"Pareto-optimal"}
	for _, optimal := range ParetoOptimal(c.results) {
		pareto = append(pareto, map[bool]string{true: "yes", false: "no"}[optimal])
	}
	columns := slices.Concat(
		[]series{seriesOf("power", c.results, func(r result) string { return optional(r.AveragePowerMW, milliwatts) })},
		c.withChange(metric{"energy x delay", func(r result) float64 { return r.EnergyDelayNJS }, jouleSeconds}),
		[]series{seriesOf("cost, GiB of DRAM", c.results, func(r result) string { return optional(r.Cost, figure) })})
	if slices.ContainsFunc(c.results, func(r result) bool { return r.DRAMCache != nil }) {
		columns = append(columns, seriesOf("cache hits", c.results, func(r result) string {
			if r.DRAMCache == nil {
				return absent
			}
			return optional(r.DRAMCache.HitRate, percent)
		}))
	}
	c.policyTable("Trade-offs; no other row matches or beats a Pareto-optimal one in all of time, energy and lifetime", append(columns, pareto))
}

func tradeoffTerms(r result) (terms []Term) {
	if r.Cost != nil {
		terms = append(terms, Term{"Cost", "as " + figure(*r.Cost) + " GiB of DRAM"})
	}
	if d := r.DRAMCache; d != nil {
		terms = append(terms, Term{"DRAM cache", fmt.Sprintf("%s hits; %s read and %s write misses; %s written back, %s left",
			optional(d.HitRate, percent), count(d.ReadMisses), count(d.WriteMisses), plural(d.Writebacks, "block"), plural(d.DirtyLinesAtEnd, "dirty line"))})
	}
	return terms
}
