package study

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/metric"
)

// A Measure is a figure of a run.
type Measure func(*experiments.Result) float64

// The measures that reports have too.
var (
	Faults Measure = metric.Faults.Of
	Time   Measure = metric.Time.Of
	Energy Measure = metric.Energy.Of
)

// Refaults counts the faults that are not first touches, which a policy could have avoided.
func Refaults(r *experiments.Result) float64 { return float64(r.PageFaults - r.ColdFaults) }

// ColdFaults counts the first touches among the faults.
func ColdFaults(r *experiments.Result) float64 { return float64(r.ColdFaults) }

// References counts those replayed.
func References(r *experiments.Result) float64 { return float64(r.References) }

// Hits counts the references that found their page resident.
func Hits(r *experiments.Result) (hits float64) {
	for _, tier := range r.Tiers {
		hits += float64(tier.ReadHits + tier.WriteHits)
	}
	return hits
}

// HitRatio counts a reference once for each page that it touches, as hits and faults do.
func HitRatio(r *experiments.Result) float64 { return Ratio(Hits(r), Hits(r)+Faults(r)) }

// Mean is the arithmetic mean of the values that are not NaN, or NaN if there are none.
func Mean(values []float64) float64 {
	if values = Filter(values, func(v float64) bool { return !math.IsNaN(v) }); len(values) == 0 {
		return math.NaN()
	}
	return stat.Mean(values, nil)
}

// Ratio is NaN for a baseline of zero.
func Ratio(value, baseline float64) float64 {
	if baseline == 0 {
		return math.NaN()
	}
	return value / baseline
}

// Saving is the share by which a value is below a baseline: 0.25 for 75 against 100. It is NaN for a baseline of zero.
func Saving(value, baseline float64) float64 { return 1 - Ratio(value, baseline) }
