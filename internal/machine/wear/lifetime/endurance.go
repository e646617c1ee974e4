package lifetime

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// weakest is the least endurance of a line, as a share of the mean. Without
// such a cut, a large memory would hold lines that had failed before any write.
const weakest = 0.1

// reach is how many standard deviations hold all that matters of a normal distribution.
const reach = 9

// endurance is the distribution of a line's endurance: normal about 1, and cut off below weakest.
type endurance struct {
	uncut distuv.Normal
	// mean and variance are those after the cut.
	mean, variance float64
}

func newEndurance(variation float64) endurance {
	// A smaller variation is lost in rounding, and its square could underflow.
	variation = max(variation, 1e-12)
	cut := (weakest - 1) / variation
	shift := float64(distuv.UnitNormal.Prob(cut) / distuv.UnitNormal.Survival(cut) * variation)
	return endurance{
		uncut:    distuv.Normal{Mu: 1, Sigma: variation},
		mean:     1 + shift,
		variance: float64(variation*variation) + float64(shift*(weakest-1-shift)),
	}
}

// exhausts returns the probability that some wear outlasts k lines in a row.
// It is exact for one line; the sum of more is taken as normal.
func (e endurance) exhausts(wear, k float64) float64 {
	sum := e.uncut
	if k > 1 {
		sum = distuv.Normal{Mu: float64(k * e.mean), Sigma: math.Sqrt(k * e.variance)}
	}
	cut := sum.CDF(float64(k * weakest))
	return max(sum.CDF(wear)-cut, 0) / (1 - cut)
}

// failures returns how many lines fail in a slot that takes some wear, if each is replaced.
func (e endurance) failures(wear float64) count {
	expected := wear / e.mean
	margin := float64(reach*math.Sqrt((expected+1)*e.variance)) + 1
	c := count{least: max(math.Floor(expected-margin), 0)}
	atLeast := 1.0
	for i := range int(2*margin) + 2 {
		more := min(e.exhausts(wear, c.least+float64(i+1)), atLeast)
		c.chances = append(c.chances, atLeast-more)
		atLeast = more
	}
	c.chances = append(c.chances, atLeast)
	return c.trimmed()
}

// failureMoments returns the mean and variance of failures, by renewal theory once they are many.
func (e endurance) failureMoments(wear float64) (mean, variance float64) {
	expected, spread := wear/e.mean, e.variance/(e.mean*e.mean)
	if variance = float64(expected * spread); variance > normalVariance {
		return expected + float64((spread-1)/2), variance
	}
	return e.failures(wear).moments()
}
