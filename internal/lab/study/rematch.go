package study

import (
	"math"
	"slices"
	"strings"
)

// A Rematch is a paper's comparison, held again on the full timed system.
type Rematch struct {
	// Comparison says what is compared, and Measure what the paper judges it by.
	Comparison, Measure string
	// Input comes from Label or Labels.
	Input      string
	Contenders []Contender
}

// A Contender has its costs, of which less is better. Those of several inputs are means of ratios to one baseline.
type Contender struct {
	Name string
	// Paper is by the paper's measure on the paper's system. Time and Energy are on the timed one.
	Paper, Time, Energy float64
}

// Contend returns a contender from its runs on the two systems.
func Contend(name string, paper Runs, by Measure, timed Runs) Contender {
	return Contender{Name: name, Paper: paper.Mean(by), Time: timed.Mean(Time), Energy: timed.Mean(Energy)}
}

// winners are those whose cost is negligibly above the least.
func (m Rematch) winners(cost func(Contender) float64) []Contender {
	least := math.Inf(1)
	for _, c := range m.Contenders {
		if cost(c) < least {
			least = cost(c)
		}
	}
	return Filter(m.Contenders, func(c Contender) bool { return cost(c) <= least+Negligible*math.Abs(least) })
}

func (m Rematch) names(winners []Contender) string {
	switch len(winners) {
	case 0:
		return Absent
	case len(m.Contenders):
		return "tie"
	}
	return strings.Join(Each(winners, func(c Contender) string { return c.Name }), ", ")
}

var rematchHeadings = []string{"Comparison", "Input", "Paper's measure", "Best by it", "Fastest when timed", "Least energy", "Winner changes"}

func (m Rematch) row() []string {
	byPaper := m.winners(func(c Contender) float64 { return c.Paper })
	byTime := m.winners(func(c Contender) float64 { return c.Time })
	byEnergy := m.winners(func(c Contender) float64 { return c.Energy })
	return []string{m.Comparison, m.Input, m.Measure, m.names(byPaper), m.names(byTime), m.names(byEnergy), m.change(byPaper, byTime)}
}

func (m Rematch) change(byPaper, byTime []Contender) string {
	isFastest := func(c Contender) bool {
		return slices.ContainsFunc(byTime, func(other Contender) bool { return other.Name == c.Name })
	}
	fastest := func(some []Contender) float64 {
		return slices.Min(Each(some, func(c Contender) float64 { return c.Time }))
	}
	switch kept := len(Filter(byPaper, isFastest)); {
	case len(byPaper) == 0 || len(byTime) == 0:
		return string(NotTested)
	case kept == 0:
		return "yes: the paper's measure picks one that takes " + Percent(fastest(byPaper)/fastest(byTime)-1) + " longer"
	case kept < len(byPaper):
		return "timing breaks the tie"
	case kept < len(byTime):
		return "the lead becomes a tie"
	}
	return "no"
}
