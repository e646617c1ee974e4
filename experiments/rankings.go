package experiments

import "math"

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
	switch {
	case m == ByFaults:
		return float64(r.PageFaults)
	case m == ByTime:
		return r.TimeNS
	case m == ByEnergy:
		return r.EnergyNJ
	case r.LifetimeYears == nil:
		return math.Inf(-1)
	}
	return -*r.LifetimeYears
}
