package amsqm

import (
	"fmt"
	"math"
	"slices"

	"github.com/hmsim/hmsim/internal/lab/study"
)

const (
	// The paper's only figures in words are the least and the greatest reduction of faults in its mixes.
	leastInMixes, mostInMixes = 0.002, 0.104

	lostPicture = "; no figures in the text"
)

func (a analysis) claims() []study.Claim {
	programs, mixes := study.Labels(a.Inputs...), a.mixesLabel()
	alone := func(figure func(study.Runs) float64) savings { return known(a.over(programsPlan, a.Inputs, figure)) }
	mixed := func(figure func(study.Runs) float64) savings { return known(a.over(mixesPlan, a.mixes, figure)) }
	const inMost, inRange = "fewer in most" + lostPicture, "fewer in all 11; reduction 0.2% to 10.4%"
	return []study.Claim{
		alone(tlbMisses.reduction).inAll(claim("AMSQM has fewer TLB misses than ARC", "Figure 1", "fewer"+lostPicture, programs)),
		alone(faults.reduction).inMost(claim("It has fewer faults, first touches aside", "Figure 2", inMost, programs)),
		alone(faults.printedReduction).inMost(claim("The same by the printed formula", "Figure 2", inMost, programs)),
		a.againstClock(),
		a.thresholdClaim("A threshold of 0.25 has fewer TLB misses than 0.75", "Figure 3", tlbMisses, "0.25", "0.75"),
		a.thresholdClaim("A threshold of 0.75 has fewer faults than 0.25", "Figure 4", faults, "0.75", "0.25"),
		a.optimumClaim("Beta is best at 4, for TLB misses and faults", "Figures 5, 6", beta),
		a.optimumClaim("Alpha is best at 0.5, and gamma at 0.25", "Section 4.4", alpha, gamma),
		mixed(tlbMisses.reduction).inAll(claim("In mixes AMSQM has fewer TLB misses than ARC", "Figure 7", "fewer in all 11"+lostPicture, mixes)),
		a.copiesClaim(),
		mixed(faults.reduction).asInMixes(claim("In mixes it has fewer faults, first touches aside", "Figure 8", inRange, mixes)),
		mixed(faults.printedReduction).asInMixes(claim("The same by the printed formula", "Figure 8", inRange, mixes)),
	}
}

// claim returns one that is not tested yet.
func claim(text, where, paper, input string) study.Claim {
	return study.Claim{Text: text, Where: where, Paper: paper, Ours: study.Absent, Input: input, Verdict: study.NotTested}
}

func (a analysis) mixesLabel() string {
	var programs []study.Input
	for _, mix := range a.mixes {
		if isCopies(mix) {
			programs = append(programs, mix.Processes[0])
		}
	}
	return "mixes of " + study.Labels(programs...)
}

func isCopies(mix study.Input) bool { return len(slices.Compact(names(mix.Processes))) == 1 }

// savings has one for each case that can be judged.
type savings []float64

func (s savings) atLeast(least float64) int {
	return len(study.Filter(s, func(saving float64) bool { return saving >= least }))
}

// holding judges a claim that each saving reaches some size.
func (s savings) holding(c study.Claim, least float64) study.Claim {
	if len(s) == 0 {
		return c
	}
	c.Verdict = study.Holds(s.atLeast(least), len(s))
	c.Ours = fmt.Sprintf("fewer in %d of %d; reduction %s", s.atLeast(least), len(s), study.Percent(slices.Min(s)))
	if len(s) > 1 {
		c.Ours += " to " + study.Percent(slices.Max(s))
	}
	return c
}

func (s savings) inAll(c study.Claim) study.Claim { return s.holding(c, study.Negligible) }

// inMost is for a claim that is itself about most cases.
func (s savings) inMost(c study.Claim) study.Claim {
	if c = s.inAll(c); c.Verdict == study.SameDirection {
		c.Verdict = study.Reproduced
	}
	return c
}

// asInMixes asks for as much as the paper's least in every mix, and for a mean in its range.
func (s savings) asInMixes(c study.Claim) study.Claim {
	if c = s.holding(c, leastInMixes); c.Verdict == study.Reproduced {
		c.Verdict = study.EffectWithin(leastInMixes, mostInMixes, study.Mean(s))
	}
	return c
}

func (a analysis) againstClock() study.Claim {
	c := claim("ARC and AMSQM beat CLOCK in TLB misses and faults", "Section 4.1", "both in all"+lostPicture, study.Labels(a.Inputs...))
	against := func(policy string) (all savings) {
		for _, e := range events {
			all = append(all, a.over(programsPlan, a.Inputs, func(runs study.Runs) float64 { return e.saving(runs.By(policy), runs.By(clock)) })...)
		}
		return known(all)
	}
	ofARC, ofAMSQM := against(arc), against(amsqm)
	if cases := len(ofARC); cases > 0 {
		byARC, byAMSQM := ofARC.atLeast(study.Negligible), ofAMSQM.atLeast(study.Negligible)
		c.Ours = fmt.Sprintf("ARC in %d of %d cases, AMSQM in %d", byARC, cases, byAMSQM)
		c.Verdict = study.Holds(min(byARC, byAMSQM), cases)
	}
	return c
}

func (a analysis) thresholdClaim(text, where string, e event, better, worse string) study.Claim {
	inputs := sweptInputs(a.Setup)
	all := study.Each(inputs, func(in study.Input) float64 { return e.saving(a.at(threshold, better, in), a.at(threshold, worse, in)) })
	return savings(known(all)).inAll(claim(text, where, "fewer"+lostPicture, study.Labels(inputs...)))
}

// optimumClaim holds in a case if no value beats the paper's and both ends of the sweep are
// worse, so that a parameter without effect does not pass.
func (a analysis) optimumClaim(text, where string, parameters ...parameter) study.Claim {
	inputs := sweptInputs(a.Setup)
	c := claim(text, where, "best there"+lostPicture, study.Labels(inputs...))
	var held, flat, cases int
	for _, p := range parameters {
		for _, in := range inputs {
			for _, e := range events {
				// Each is the share by which a value is worse than the paper's.
				losses := study.Each(p.values(a.Setup), func(value string) float64 {
					return -e.saving(a.at(p, value, in), a.at(p, p.chosen, in))
				})
				if math.IsNaN(losses[0]) {
					continue
				}
				cases++
				switch unbeaten := slices.Min(losses) > -study.Negligible; {
				case unbeaten && slices.Max(losses) < study.Negligible:
					flat++
				case unbeaten && min(losses[0], losses[len(losses)-1]) >= study.Negligible:
					held++
				}
			}
		}
	}
	if c.Verdict = study.Holds(held, cases); cases > 0 {
		c.Ours = fmt.Sprintf("best there in %d of %d cases; no effect in %d", held, cases, flat)
	}
	return c
}

func (a analysis) copiesClaim() study.Claim {
	c := claim("Four copies save a larger share of TLB misses than one", "Section 4.5", "larger for gzip"+lostPicture, a.mixesLabel())
	var gains savings
	for _, mix := range study.Filter(a.mixes, isCopies) {
		together := tlbMisses.reduction(a.results[mixesPlan].On(mix))
		// A smaller loss is no saving.
		alone := max(0, tlbMisses.reduction(a.results[programsPlan].On(mix.Processes[0])))
		gains = append(gains, together-alone)
	}
	if gains = known(gains); len(gains) > 0 {
		held := gains.atLeast(study.Negligible)
		c.Ours, c.Verdict = fmt.Sprintf("larger for %d of %d", held, len(gains)), study.Holds(held, len(gains))
	}
	return c
}
