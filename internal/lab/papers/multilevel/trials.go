package multilevel

import (
	"fmt"
	"slices"

	"github.com/hmsim/hmsim/internal/lab/study"
)

// A trial sets all the systems against each other on one input.
type trial struct {
	// name begins the names of its plans.
	name  string
	input study.Input
	pages int
	// shares are the sizes of a level, as percentages of the footprint, at which more frames are tried.
	shares []int
	// timedInput is the input of the timed runs.
	timedInput study.Input
	results    study.Results
}

func traceTrials(s study.Setup) (all []trial) {
	inputs := s.Inputs
	if s.Quick && !s.Own {
		inputs = inputs[:1]
	}
	for i, in := range inputs {
		all = append(all, trial{
			name: fmt.Sprintf("trace%d", i+1), input: in, timedInput: in, pages: int(in.Facts.FootprintPages),
			shares: study.Pick(s, []int{30, 100}, []int{100}),
		})
	}
	return all
}

// uniformReferences are so many that chance moves a difference in faults by about a third of study.Negligible.
const uniformReferences = 100_000

// uniformTrial has shorter timed runs, since nearly every reference copies two pages.
func uniformTrial(s study.Setup) trial {
	of := func(length int) study.Input {
		return uniformInput(fmt.Sprintf(",pages=%d,refs=%d", thesisPages, length))
	}
	return trial{name: "uniform", input: of(uniformReferences), timedInput: of(study.Pick(s, []int{10_000}, []int{thesisReferences})[0]), pages: thesisPages}
}

// frames gives a level the thesis's share of the pages.
func (t trial) frames() int { return t.framesAt(baseShare) }

const baseShare = 100 * thesisFrames / thesisPages

func (t trial) framesAt(percent int) int { return ceilDiv(t.pages*percent, 100) }

func (t trial) plan(name, about string, on system, policies []string) study.Plan {
	p := study.Plan{
		Name: t.name + "-" + name, About: about, Preset: on.preset, Inputs: []study.Input{t.input},
		Policies: policies, Set: slices.Clone(on.set),
	}
	if t.input.Facts.Timed {
		p.Set = append(p.Set, study.Setting{Key: "trace.timestamps", Value: "false"})
	}
	return p
}

func (t trial) equalPlan(about string, on system, policies ...string) study.Plan {
	p := t.plan(on.name, about, on, policies)
	p.Set = slices.Concat(p.Set, settings(sizeKeys, equalSizes(on.levels, t.frames())), []study.Setting{{Key: tickKey, Value: tick(t.frames())}})
	return p
}

func (t trial) flatPlans() []study.Plan {
	return []study.Plan{
		t.equalPlan("One level of a tenth of the pages", flatOne, aging),
		t.equalPlan("Three such levels", flatThree, slices.Concat([]string{aging}, directed, misdirected, []string{levelledNRU, levelledFIFO})...),
		t.slowPlan(), t.unequalPlan(),
	}
}

// timedPolicies leave out relevel=tick, whose moves at nearly every tick take the banked devices too long to simulate.
var timedPolicies = []string{levelled, keptFull.readings[0].misdirected, aging, levelledNRU, levelledFIFO}

func (t trial) timedPlans(policies []string) []study.Plan {
	t.input = t.timedInput
	return []study.Plan{t.equalPlan("One level on the timed system", timedOne, aging), t.equalPlan("Three levels on the timed system", timedThree, policies...)}
}

func (t trial) growthPlans() []study.Plan {
	grow := func(on system, policy string) study.Plan {
		p := t.plan("more-"+on.name, "More frames in each level", on, []string{policy})
		p.Vary = []study.Axis{study.Together(slices.Concat(sizeKeys[:on.levels], []string{tickKey}), study.Each(t.shares, func(share int) []string {
			return append(equalSizes(on.levels, t.framesAt(share)), tick(t.framesAt(share)))
		})...)}
		return p
	}
	return []study.Plan{grow(flatOne, aging), grow(flatThree, levelled)}
}

// slowdowns stretch the tick, since what equation 1 does depends on how much the counters remember.
var (
	slowdowns    = []int{10, 100}
	slowEntrants = []entrant{onThree(equalCapacity, aging), onThree("kept full", levelled), onThree("kept full, misdirected", misdirected[0])}
)

func (t trial) slowTick(slowdown int) string { return inReferences(slowdown * tickPeriod(t.frames())) }

func (t trial) slowPlan() study.Plan {
	p := t.plan("slow-ticks", "Counters that remember more", flatThree, study.Each(slowEntrants, func(e entrant) string { return e.policy }))
	p.Set = append(p.Set, settings(sizeKeys, equalSizes(levels, t.frames()))...)
	p.Vary = []study.Axis{study.Vary(tickKey, study.Each(slowdowns, t.slowTick)...)}
	return p
}

func (t trial) slowed(slowdown int, policy string) study.Runs {
	return t.runs("slow-ticks").By(policy).At(tickKey, t.slowTick(slowdown))
}

// A shape has the proportions of the levels.
type shape [levels]int

var shapes = []shape{{1, 3, 9}, {3, 2, 1}}

func (s shape) String() string { return fmt.Sprintf("%d:%d:%d", s[0], s[1], s[2]) }

// split shares out the frames of three equal levels, and leaves none empty.
func (s shape) split(frames int) []string {
	total, parts := levels*frames, s[0]+s[1]+s[2]
	first, second := max(total*s[0]/parts, 1), max(total*s[1]/parts, 1)
	return sizes(first, second, total-first-second)
}

var unequalReadings = []reading{keptFull.readings[0], asPrinted.readings[0]}

func (t trial) unequalPlan() study.Plan {
	p := t.plan("unequal", "The same frames in levels of unequal size", flatThree, study.Each(unequalReadings, func(r reading) string { return r.policy }))
	p.Set = append(p.Set, study.Setting{Key: tickKey, Value: tick(t.frames())})
	p.Vary = []study.Axis{study.Together(sizeKeys, study.Each(shapes, func(s shape) []string { return s.split(t.frames()) })...)}
	return p
}

// trials have their results.
type trials []trial

func bind(all []trial, results study.Results) trials {
	return study.Each(all, func(t trial) trial { t.results = results; return t })
}

func (ts trials) label() string {
	return study.Labels(study.Each(ts, func(t trial) study.Input { return t.input })...)
}

// mean averages a figure over the trials that have it.
func (ts trials) mean(of func(trial) float64) float64 { return study.Mean(study.Each(ts, of)) }

func (t trial) runs(plan string) study.Runs { return rejoined(t.results, t.name+"-"+plan) }

func (t trial) one() study.Runs { return t.runs(flatOne.name) }

func (t trial) three(policy string) study.Runs { return t.runs(flatThree.name).By(policy) }

func (t trial) grown(on system, share int) study.Runs {
	return t.runs("more-"+on.name).At(sizeKeys[0], study.InPages(t.framesAt(share)))
}

func (t trial) unequal(s shape, policy string) study.Runs {
	return at(t.runs("unequal").By(policy), sizeKeys, s.split(t.frames()))
}
