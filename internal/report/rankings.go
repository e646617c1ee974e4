package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/experiments"
)

// cost orders runs from best to worst.
func (m metric) cost(r result) float64 {
	if m.name == string(experiments.ByLifetime) {
		return -m.of(r)
	}
	return m.of(r)
}

func (c *comparison) rankings() {
	var terms []Term
	for _, m := range c.metrics {
		order := make([]int, len(c.results))
		for i := range order {
			order[i] = i
		}
		compare := func(a, b int) int { return cmp.Compare(m.cost(c.results[a]), m.cost(c.results[b])) }
		slices.SortStableFunc(order, compare)
		text := c.labels[order[0]]
		for i := 1; i < len(order); i++ {
			if compare(order[i-1], order[i]) == 0 {
				text += " = " + c.labels[order[i]]
			} else {
				text += ", " + c.labels[order[i]]
			}
		}
		terms = append(terms, Term{"  " + m.name, text})
	}
	c.Prose("", "Rankings, best first")
	c.Terms(terms)
	c.Break()
}

// verdict says what a count of faults alone would have hidden.
func (c *comparison) verdict(disagreements []experiments.Disagreement) {
	var agreeing []string
	if len(disagreements) > 0 {
		c.Prose("", "Where faults mislead")
	}
	for _, m := range c.metrics[1:] {
		pairs := slices.DeleteFunc(slices.Clone(disagreements), func(d experiments.Disagreement) bool { return string(d.Metric) != m.name })
		if len(pairs) == 0 {
			agreeing = append(agreeing, m.name)
			continue
		}
		c.Prose("  - ", c.disagreement(m, pairs))
	}
	c.Break()
	switch last := len(agreeing) - 1; {
	case last == 0:
		c.Prose("", "The ranking by "+agreeing[0]+" agrees with the ranking by faults.")
	case last > 0:
		c.Prose("", "The rankings by "+strings.Join(agreeing[:last], ", ")+" and "+agreeing[last]+" agree with the ranking by faults.")
	}
	if !slices.ContainsFunc(c.results, func(r result) bool { return r.Evictions > 0 || r.PageFaults != c.results[0].PageFaults }) {
		c.Prose("", noEvictions(c.results[0]))
	}
}

// disagreement describes the most telling pair: a reversal before a tie in faults, then the widest gap.
func (c *comparison) disagreement(m metric, pairs []experiments.Disagreement) string {
	reversal := func(d experiments.Disagreement) int {
		return cmp.Compare(c.results[d.Winner].PageFaults, c.results[d.Loser].PageFaults)
	}
	gap := func(d experiments.Disagreement) float64 {
		a, b := m.of(c.results[d.Winner]), m.of(c.results[d.Loser])
		return max(a, b) / min(a, b)
	}
	d := slices.MaxFunc(pairs, func(a, b experiments.Disagreement) int {
		return cmp.Or(cmp.Compare(reversal(a), reversal(b)), cmp.Compare(gap(a), gap(b)))
	})
	winner, loser := c.results[d.Winner], c.results[d.Loser]
	margin := m.format(m.of(winner)) + " against " + m.format(m.of(loser))
	if relative := change(m.of(winner), m.of(loser)); relative != absent {
		margin += ", " + relative
	}
	faults := "with just as many faults"
	if reversal(d) > 0 {
		faults = "despite " + plural(winner.PageFaults-loser.PageFaults, "more fault")
	}
	text := fmt.Sprintf("By %s, %s beats %s (%s) %s.", m.name, c.labels[d.Winner], c.labels[d.Loser], margin, faults)
	if len(pairs) > 1 {
		text += fmt.Sprintf(" Faults misjudge %d of the %d pairs.", len(pairs), len(c.results)*(len(c.results)-1)/2)
	}
	return text
}

// noEvictions suggests tiers in the present proportions that together hold half the footprint.
func noEvictions(r result) string {
	text := "No page was ever evicted"
	if r.Config.Trace.Warmup > 0 {
		text = "No page was evicted after the warm-up"
	}
	text += ", so faults cannot differ. To compare replacement, make the tiers smaller than the footprint:"
	var total float64
	for _, t := range r.Tiers {
		total += float64(t.SizeBytes)
	}
	for _, t := range r.Tiers {
		text += fmt.Sprintf(" --set tiers.%s.size=%.0f%%", t.Name, max(1, math.Round(50*float64(t.SizeBytes)/total)))
	}
	return text
}
