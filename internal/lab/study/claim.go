package study

import (
	"math"
	"slices"
)

// A Claim is a statement of a paper beside what we measure.
type Claim struct {
	// Text is the claim in our words, and Where its figure or section.
	Text, Where string
	// Paper and Ours are the two figures, worded alike.
	Paper, Ours string
	// Input comes from Label or Labels.
	Input   string
	Verdict Verdict
}

// A Verdict comes from one of the rules below, which all studies share.
type Verdict string

// The verdicts.
const (
	Reproduced    Verdict = "reproduced"
	SameDirection Verdict = "same direction"
	NotReproduced Verdict = "not reproduced"
	// NotTested is for an input that cannot show the effect, as a trace without writes cannot show fewer of them.
	NotTested Verdict = "not tested"
)

const (
	// closeness is how far an effect may be from the paper's, as a share of that.
	closeness = 0.25
	// Negligible is the share below which a difference counts as none.
	Negligible = 0.01
)

// verdictRules tells readers what the functions below do.
const verdictRules = "An effect is reproduced if it is within a quarter of the paper's, and in the same direction if it " +
	"has the paper's sign and is at least 1%. A claim about several cases is reproduced if it holds in all, and in the same " +
	"direction if in most. A count must be exact. A claim is not tested where the input cannot show it."

// Effect judges a relative change, such as a Saving, against the paper's. No change is 0.
func Effect(paper, ours float64) Verdict { return EffectWithin(paper, paper, ours) }

// EffectWithin is Effect for a paper that gives a range of one sign. An end may be infinite.
func EffectWithin(least, most, ours float64) Verdict {
	switch {
	case math.IsNaN(ours):
		return NotTested
	case ours >= least-closeness*math.Abs(least) && ours <= most+closeness*math.Abs(most) && ours != 0:
		return Reproduced
	case math.Abs(ours) >= Negligible && (ours > 0) == (most > 0):
		return SameDirection
	}
	return NotReproduced
}

// Holds judges a claim without a figure, which was true in some of its cases.
func Holds(held, cases int) Verdict {
	switch {
	case cases == 0:
		return NotTested
	case held == cases:
		return Reproduced
	case 2*held > cases:
		return SameDirection
	}
	return NotReproduced
}

// AllOf judges a claim about one input, all of whose conditions must hold.
func AllOf(conditions ...bool) Verdict {
	if slices.Contains(conditions, false) {
		return NotReproduced
	}
	return Reproduced
}

// Exact judges a count.
func Exact(paper, ours float64) Verdict {
	switch {
	case math.IsNaN(ours):
		return NotTested
	case ours == paper:
		return Reproduced
	}
	return NotReproduced
}
