package pages

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/internal/lab/report/plots"
)

type result = experiments.Result

const yearSeconds = 365.25 * 24 * 3600

func ladder(first, step float64, names ...string) (units plots.Units) {
	for i, name := range names {
		units = append(units, plots.Unit{Name: name, Size: first * math.Pow(step, float64(i))})
	}
	return units
}

var (
	timeUnits      = ladder(1, 1000, "ns", "µs", "ms", "s")
	energyUnits    = ladder(1, 1000, "nJ", "µJ", "mJ", "J", "kJ")
	powerUnits     = ladder(1, 1000, "mW", "W")
	bandwidthUnits = ladder(1e-6, 1000, "kB/s", "MB/s", "GB/s")
	byteUnits      = ladder(1, 1024, "B", "KiB", "MiB", "GiB", "TiB")
	percentUnits   = ladder(0.01, 1, "%")
	lifetimeUnits  = plots.Units{
		{Name: "s", Size: 1 / yearSeconds}, {Name: "hours", Size: 3600 / yearSeconds},
		{Name: "days", Size: 1 / 365.25}, {Name: "years", Size: 1},
	}
)

// A metric is a quantity by which runs are compared.
type metric struct {
	name  string
	units plots.Units
	of    func(*result) float64
	// moreIsBetter reverses its ranking.
	moreIsBetter bool
}

var (
	faults     = metric{name: "page faults", of: func(r *result) float64 { return float64(r.PageFaults) }}
	duration   = metric{name: "time", units: timeUnits, of: func(r *result) float64 { return r.TimeNS }}
	energy     = metric{name: "energy", units: energyUnits, of: func(r *result) float64 { return r.EnergyNJ }}
	lifetime   = metric{name: "lifetime", units: lifetimeUnits, moreIsBetter: true, of: func(r *result) float64 { return report.Lifetime(*r) }}
	migrations = metric{name: "migrations", of: func(r *result) float64 { return float64(r.Migrations) }}
	power      = metric{name: "power", units: powerUnits, of: func(r *result) float64 { return orNaN(r.AveragePowerMW) }}

	ranked    = []metric{faults, duration, energy, lifetime}
	tabulated = []metric{faults, duration, energy, lifetime, migrations, power}
)

func (m metric) axis() plots.Axis {
	return plots.Axis{Label: capital(m.name), Units: m.units, LogBeyond: 30}
}

func orNaN(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}

// usable reports whether a value has a finite logarithm.
func usable(value float64) bool { return value > 0 && !math.IsInf(value, 1) }

// An estimate is a mean across seeds. It is NaN if there is none.
type estimate struct {
	mean float64
	// margin is half the width of the 95% confidence interval, given two samples or more.
	margin  float64
	samples int
}

func estimateOf(values []float64) estimate {
	if len(values) == 0 {
		return estimate{mean: math.NaN()}
	}
	e := estimate{mean: stat.Mean(values, nil), samples: len(values)}
	if n := float64(len(values)); n > 1 && !math.IsInf(e.mean, 0) {
		t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)
		// Equal values can leave a variance that is only rounding.
		if margin := t * stat.StdDev(values, nil) / math.Sqrt(n); margin > 1e-12*e.mean {
			e.margin = margin
		}
	}
	return e
}

// A contender is one policy on one system and trace, with its finished runs: one for each seed.
type contender struct {
	name    string
	results []*result
}

func (c contender) estimate(m metric) estimate { return estimateOf(each(c.results, m.of)) }
func (c contender) label() string              { return c.name }

// paretoOptimal judges by the means. A contender without results is not optimal.
func paretoOptimal(contenders []contender) []bool {
	var means []result
	var places []int
	for i, c := range contenders {
		if len(c.results) > 0 {
			places = append(places, i)
			means = append(means, result{
				TimeNS: c.estimate(duration).mean, EnergyNJ: c.estimate(energy).mean, LifetimeYears: new(c.estimate(lifetime).mean),
			})
		}
	}
	optimal := make([]bool, len(contenders))
	for i, is := range report.ParetoOptimal(means) {
		optimal[places[i]] = is
	}
	return optimal
}

func yesOrNo(is bool) string {
	if is {
		return "yes"
	}
	return "no"
}
