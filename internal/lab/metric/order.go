package metric

import (
	"math"
	"slices"
)

// Cost turns a value into one that is lower for the better run.
func (m Metric) Cost(value float64) float64 {
	if m.MoreIsBetter {
		return -value
	}
	return value
}

// Rank places a value among all, counting from 1. Equal values share the better rank, and NaN has none.
func (m Metric) Rank(own float64, all []float64) float64 {
	if math.IsNaN(own) {
		return own
	}
	rank := 1.0
	for _, other := range all {
		if m.Cost(other) < m.Cost(own) {
			rank++
		}
	}
	return rank
}

// ParetoOptimal says of each item whether no other is at least as good in all of Tradeoffs, and better in one.
func ParetoOptimal[I any](items []I, value func(I, Metric) float64) []bool {
	costs := make([]tradeoff, len(items))
	for i, item := range items {
		for _, m := range Tradeoffs {
			costs[i] = append(costs[i], m.Cost(value(item, m)))
		}
	}
	optimal := make([]bool, len(items))
	for i, own := range costs {
		optimal[i] = !slices.ContainsFunc(costs, own.isDominatedBy)
	}
	return optimal
}

type tradeoff []float64

func (t tradeoff) isDominatedBy(other tradeoff) bool {
	return !slices.Equal(other, t) && slices.EqualFunc(other, t, func(theirs, own float64) bool { return theirs <= own })
}
