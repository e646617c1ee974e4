package experiments

import (
	"cmp"
	"math"
	"slices"
)

// A Disagreement is a pair of runs that one metric ranks against their faults.
type Disagreement struct {
	Metric Metric
	// Winner is better than Loser by Metric, though it has no fewer faults.
	// Both are indexes into the results compared.
	Winner, Loser int
}

// Metric names a way to rank runs.
type Metric string

// The metrics. Lifetime is the projected one.
const (
	ByFaults   Metric = "faults"
	ByTime     Metric = "time"
	ByEnergy   Metric = "energy"
	ByLifetime Metric = "lifetime"
)

// Disagreements returns the pairs of runs in which one is better by time, energy
// or lifetime, though it has no fewer faults: what counting faults would miss.
// They are ordered by metric, then by winner and loser.
func Disagreements(results []Result) []Disagreement {
	var found []Disagreement
	for _, metric := range []Metric{ByTime, ByEnergy, ByLifetime} {
		for winner := range results {
			for loser := range results {
				w, l := &results[winner], &results[loser]
				if metric.cost(w) < metric.cost(l) && ByFaults.cost(w) >= ByFaults.cost(l) {
					found = append(found, Disagreement{Metric: metric, Winner: winner, Loser: loser})
				}
			}
		}
	}
	return found
}

// cost is lower for the better run. Memory that is never written lasts for ever.
func (m Metric) cost(r *Result) float64 {
	switch m {
	case ByFaults:
		return float64(r.PageFaults)
	case ByTime:
		return r.TimeNS
	case ByEnergy:
		return r.EnergyNJ
	}
	if years := cmp.Or(r.ProjectedLifetimeYears, r.LifetimeYears); years != nil {
		return -*years
	}
	return math.Inf(-1)
}

// ParetoOptimal says of each run whether no other is at least as good in time,
// energy and lifetime, and better in one of them.
func ParetoOptimal(results []Result) []bool {
	optimal := make([]bool, len(results))
	for i := range results {
		optimal[i] = !slices.ContainsFunc(results, func(other Result) bool { return dominates(&other, &results[i]) })
	}
	return optimal
}

func dominates(a, b *Result) (better bool) {
	for _, metric := range []Metric{ByTime, ByEnergy, ByLifetime} {
		if metric.cost(a) > metric.cost(b) {
			return false
		}
		better = better || metric.cost(a) < metric.cost(b)
	}
	return better
}
