package report

import (
	"cmp"
	"slices"

	"github.com/hmsim/hmsim/experiments"
)

// A metric is a quantity that is shown with its change against the baseline.
type metric struct {
	name   string
	of     func(result) float64
	format func(float64) string
}

func wholeNumber(value float64) string { return count(uint64(value)) }

var (
	byFaults   = metric{"faults", func(r result) float64 { return float64(r.PageFaults) }, wholeNumber}
	byTime     = metric{"time", func(r result) float64 { return r.TimeNS }, duration}
	byEnergy   = metric{"energy", func(r result) float64 { return r.EnergyNJ }, energy}
	byLifetime = metric{"lifetime", Lifetime, lifetime}

	rankedBy = []metric{byFaults, byTime, byEnergy, byLifetime}
)

// Lifetime returns the years by which a run is ranked: the projected ones. Memory that does not wear lasts for ever.
func Lifetime(r experiments.Result) float64 {
	return orForever(cmp.Or(r.ProjectedLifetimeYears, r.LifetimeYears))
}

// cost is lower for the better run.
func (m metric) cost(r result) float64 {
	if m.name == byLifetime.name {
		return -m.of(r)
	}
	return m.of(r)
}

// A disagreement is a pair of indexes of runs, of which the winner is better by a metric though it has no fewer faults.
type disagreement struct{ winner, loser int }

func (m metric) disagreements(results []result) (found []disagreement) {
	for winner, w := range results {
		for loser, l := range results {
			if m.cost(w) < m.cost(l) && w.PageFaults >= l.PageFaults {
				found = append(found, disagreement{winner, loser})
			}
		}
	}
	return found
}

// ParetoOptimal says of each run whether no other is at least as good in time,
// energy and lifetime, and better in one of them.
func ParetoOptimal(results []experiments.Result) []bool {
	costs := make([]tradeoff, len(results))
	for i, r := range results {
		costs[i] = tradeoff{byTime.cost(r), byEnergy.cost(r), byLifetime.cost(r)}
	}
	optimal := make([]bool, len(results))
	for i, own := range costs {
		optimal[i] = !slices.ContainsFunc(costs, own.isDominatedBy)
	}
	return optimal
}

type tradeoff [3]float64

func (t tradeoff) isDominatedBy(other tradeoff) bool {
	return other != t && other[0] <= t[0] && other[1] <= t[1] && other[2] <= t[2]
}
