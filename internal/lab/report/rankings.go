package report

import (
	"cmp"
	"fmt"
	"slices"
)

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
func (c *comparison) verdict() {
	var agreeing, misled []string
	for _, m := range c.metrics[1:] {
		if pairs := m.disagreements(c.results); pairs == nil {
			agreeing = append(agreeing, m.name)
		} else {
			misled = append(misled, c.mostTelling(m, pairs))
		}
	}
	if misled != nil {
		c.Prose("", "Where faults mislead")
	}
	for _, text := range misled {
		c.Prose("  - ", text)
	}
	c.Break()
	switch {
	case len(agreeing) == 1:
		c.Prose("", "The ranking by "+agreeing[0]+" agrees with the ranking by faults.")
	case len(agreeing) > 1:
		c.Prose("", "The rankings by "+list(agreeing)+" agree with the ranking by faults.")
	}
}

// mostTelling describes one pair: a win that is more than slowness,
// then a reversal before a tie in faults, then the widest gap.
func (c *comparison) mostTelling(m metric, pairs []disagreement) string {
	hollow := func(d disagreement) bool {
		return m.name == byLifetime.name && outlastsByPace(c.results[d.winner], c.results[d.loser])
	}
	candidates := slices.DeleteFunc(slices.Clone(pairs), hollow)
	if len(candidates) == 0 {
		candidates = pairs
	}
	reversal := func(d disagreement) int {
		return cmp.Compare(c.results[d.winner].PageFaults, c.results[d.loser].PageFaults)
	}
	gap := func(d disagreement) float64 {
		a, b := m.of(c.results[d.winner]), m.of(c.results[d.loser])
		return max(a, b) / min(a, b)
	}
	d := slices.MaxFunc(candidates, func(a, b disagreement) int {
		return cmp.Or(cmp.Compare(reversal(a), reversal(b)), cmp.Compare(gap(a), gap(b)))
	})
	winner, loser := c.results[d.winner], c.results[d.loser]
	margin := m.format(m.of(winner)) + " against " + m.format(m.of(loser))
	if relative := change(m.of(winner), m.of(loser)); relative != absent {
		margin += ", " + relative
	}
	faults := "with just as many faults"
	if reversal(d) > 0 {
		faults = "despite " + plural(winner.PageFaults-loser.PageFaults, "more fault")
	}
	if hollow(d) {
		faults += ", but only because it runs slower"
	}
	text := fmt.Sprintf("By %s, %s beats %s (%s) %s.", m.name, c.labels[d.winner], c.labels[d.loser], margin, faults)
	if len(pairs) > 1 {
		text += fmt.Sprintf(" Faults misjudge %d of the %d pairs.", len(pairs), len(c.results)*(len(c.results)-1)/2)
	}
	return text
}
