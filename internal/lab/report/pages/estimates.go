package pages

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/metric"
	"github.com/hmsim/hmsim/internal/lab/quantity"
	"github.com/hmsim/hmsim/internal/lab/report/plots"
)

type result = experiments.Result

var percentUnits = quantity.Ladder(0.01, 1, "%")

func axisOf(m metric.Metric) plots.Axis {
	return plots.Axis{Label: capital(m.Label()), Units: m.Units, LogBeyond: 30}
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

func (c contender) estimate(m metric.Metric) estimate { return estimateOf(each(c.results, m.Of)) }
func (c contender) label() string                     { return c.name }

// paretoOptimal judges by the means. A contender without results is not optimal.
func paretoOptimal(contenders []contender) []bool {
	var finished []int
	for i, c := range contenders {
		if len(c.results) > 0 {
			finished = append(finished, i)
		}
	}
	optimal := make([]bool, len(contenders))
	for i, is := range metric.ParetoOptimal(finished, func(i int, m metric.Metric) float64 { return contenders[i].estimate(m).mean }) {
		optimal[finished[i]] = is
	}
	return optimal
}

func yesOrNo(is bool) string {
	if is {
		return "yes"
	}
	return "no"
}
