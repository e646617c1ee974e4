// Package metric declares the figures by which runs are compared. Text reports, pages and studies all take them from here.
package metric

import (
	"cmp"
	"math"
	"slices"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/quantity"
)

type result = experiments.Result

// A Metric is a figure of a run.
type Metric struct {
	Name string
	// LongName, if there is one, replaces Name on pages.
	LongName string
	// Of reads it. It is NaN for a run that has none.
	Of func(*experiments.Result) float64
	quantity.Quantity
	MoreIsBetter bool
	// OfWear is set if it is infinite while nothing wears, and so ranks nothing then.
	OfWear bool
	// RewardsSlowness is set if a run gains by doing the same work more slowly.
	RewardsSlowness bool
}

// The metrics.
var (
	Faults     = Metric{Name: "faults", LongName: "page faults", Quantity: quantity.Count, Of: func(r *result) float64 { return float64(r.PageFaults) }}
	Migrations = Metric{Name: "migrations", Quantity: quantity.Count, Of: func(r *result) float64 { return float64(r.Migrations) }}

	Time        = Metric{Name: "time", Quantity: quantity.Nanoseconds, Of: func(r *result) float64 { return r.TimeNS }}
	Energy      = Metric{Name: "energy", Quantity: quantity.Nanojoules, Of: func(r *result) float64 { return r.EnergyNJ }}
	Power       = Metric{Name: "power", Quantity: quantity.Milliwatts, Of: func(r *result) float64 { return OrNaN(r.AveragePowerMW) }}
	EnergyDelay = Metric{Name: "energy x delay", Quantity: quantity.NanojouleSeconds, Of: func(r *result) float64 { return r.EnergyDelayNJS }}

	// Lifetime is the projected one.
	Lifetime = Metric{
		Name: "lifetime", Quantity: quantity.Years, MoreIsBetter: true, OfWear: true, RewardsSlowness: true,
		Of: func(r *result) float64 { return OrForever(cmp.Or(r.ProjectedLifetimeYears, r.LifetimeYears)) },
	}
	// ObservedRuns and IdealRuns are the work that memory lasts for, as it was worn and with perfect levelling.
	ObservedRuns = inRuns("lifetime", func(w *experiments.Wear) *float64 { return w.LifetimeYears })
	IdealRuns    = inRuns("levelled lifetime", func(w *experiments.Wear) *float64 { return w.IdealLifetimeYears })
)

// Where each metric is shown.
var (
	// Tradeoffs decide which runs are Pareto-optimal, and are held against the ranking by faults.
	Tradeoffs = []Metric{Time, Energy, Lifetime}
	// Ranked have rankings, changes against the baseline, and curves in a sweep.
	Ranked = slices.Concat([]Metric{Faults}, Tradeoffs)
	// Tabulated have a column among a page's totals.
	Tabulated = slices.Concat(Ranked, []Metric{Migrations, Power})
	// Studied are those of the study that ranks every policy.
	Studied = []Metric{Faults, Time, Energy, ObservedRuns, IdealRuns}
)

// inRuns turns the shortest lifetime of any tier into repeats of the run.
func inRuns(name string, years func(*experiments.Wear) *float64) Metric {
	const yearNS = quantity.SecondsPerYear * 1e9
	return Metric{Name: name, Quantity: quantity.Number, MoreIsBetter: true, OfWear: true, Of: func(r *result) float64 {
		shortest := math.Inf(1)
		for _, tier := range r.Tiers {
			if tier.Wear != nil && years(tier.Wear) != nil {
				shortest = min(shortest, *years(tier.Wear)*yearNS/r.TimeNS)
			}
		}
		return shortest
	}}
}

// OrNaN reads a field that is null without samples.
func OrNaN(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}

// OrForever reads a lifetime, which is null for memory that did not wear.
func OrForever(lifetime *float64) float64 {
	if lifetime == nil {
		return math.Inf(1)
	}
	return *lifetime
}
