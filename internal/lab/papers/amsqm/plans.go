package amsqm

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/lab/papers/recorded"
	"github.com/hmsim/hmsim/internal/lab/study"
)

const (
	arc   = "arc"
	amsqm = "amsqm"
	clock = "clock"

	programsPlan      = "programs"
	mixesPlan         = "mixes"
	timedProgramsPlan = "timed-programs"
	timedMixPlan      = "timed-mix"
	wholeRunsPlan     = "timed-whole-runs"

	// The paper gives a program 128 MB, half of what its suite asks for, and four programs four times that.
	memory  = "50%"
	quantum = "1000refs"
	// processes is the size of the paper's mixes.
	processes = 4
	// leastFootprint is the least whose half, rounded up, holds the 64 base pages of the largest superpage.
	leastFootprint = 127
)

var policies = []string{arc, amsqm, clock}

// A parameter of amsqm has a plan of its name. Its values rise, and include the paper's choice.
type parameter struct {
	name, chosen string
	full, quick  []string
}

var (
	threshold = parameter{"threshold", "0.5", []string{"0.125", "0.25", "0.5", "0.75", "0.875", "1"}, []string{"0.25", "0.75"}}
	beta      = parameter{"beta", "4", []string{"1", "2", "4", "8", "16", "64"}, []string{"1", "64"}}
	alpha     = parameter{"alpha", "0.5", []string{"0", "0.25", "0.5", "0.75", "1"}, []string{"0", "1"}}
	gamma     = parameter{"gamma", "0.25", []string{"0", "0.125", "0.25", "0.375", "0.5"}, []string{"0", "0.5"}}
)

func (p parameter) key() string { return "policy." + p.name }

func (p parameter) values(s study.Setup) []string {
	return study.Pick(s, p.full, []string{p.quick[0], p.chosen, p.quick[1]})
}

func plans(s study.Setup) ([]study.Plan, error) {
	small := study.Filter(s.Inputs, isTooSmall)
	if s = withoutSmall(s); len(s.Inputs) == 0 {
		return nil, input.Errorf("%s touches %d of the %d or more pages that this study needs, for half of them to hold a superpage of 256 KiB",
			small[0].Name, small[0].Facts.FootprintPages, leastFootprint)
	}
	all := []study.Plan{untimed(plan(programsPlan, "Figures 1 and 2: each program alone", s.Inputs))}
	for _, p := range []parameter{threshold, beta, alpha, gamma} {
		sweep := untimed(plan(p.name, "Sections 4.3 and 4.4: the influence of "+p.name, sweptInputs(s)))
		sweep.Policies, sweep.Vary = []string{amsqm}, []study.Axis{study.Vary(p.key(), p.values(s)...)}
		all = append(all, sweep)
	}
	mixes := mixesOf(s)
	all = append(all,
		untimed(plan(mixesPlan, "Figures 7 and 8: mixes of processes", mixes)),
		plan(timedProgramsPlan, "Each program on the timed system", s.Inputs),
		plan(timedMixPlan, "The last mix on the timed system", last(mixes)),
		plan(wholeRunsPlan, "Unfiltered runs, which use the caches of the timed system", wholeRuns(s)),
	)
	return study.Filter(all, func(p study.Plan) bool { return len(p.Inputs) > 0 }), nil
}

// plan compares the policies on the timed system.
func plan(name, about string, inputs []study.Input) study.Plan {
	p := study.Plan{
		Name: name, About: about, Preset: "superpage", Inputs: inputs, Policies: policies,
		Set: []study.Setting{{Key: "tiers.dram.size", Value: memory}},
	}
	if slices.ContainsFunc(inputs, func(in study.Input) bool { return in.Processes != nil }) {
		p.Set = append(p.Set, study.Setting{Key: "os.quantum", Value: quantum})
	}
	if slices.ContainsFunc(inputs, isStamped) {
		p.Set = append(p.Set, study.Setting{Key: "trace.timestamps", Value: "false"})
	}
	return p
}

// untimed takes out the caches and the banks, which the paper does not have.
func untimed(p study.Plan) study.Plan {
	p.Set = append(p.Set, study.Setting{Key: "caches.enabled", Value: "false"}, study.Setting{Key: "tiers.dram.device", Value: "flat-dram"})
	return p
}

func isTooSmall(in study.Input) bool { return in.Facts.FootprintPages < leastFootprint }

func withoutSmall(s study.Setup) study.Setup {
	s.Inputs = slices.DeleteFunc(slices.Clone(s.Inputs), isTooSmall)
	return s
}

func isStamped(in study.Input) bool {
	return in.Facts.Timed || slices.ContainsFunc(in.Processes, isStamped)
}

// heaviest returns at most n inputs, by falling footprint.
func heaviest(inputs []study.Input, n int) []study.Input {
	inputs = slices.Clone(inputs)
	slices.SortStableFunc(inputs, func(a, b study.Input) int { return cmp.Compare(b.Facts.FootprintPages, a.Facts.FootprintPages) })
	return inputs[:min(n, len(inputs))]
}

func sweptInputs(s study.Setup) []study.Input { return study.Pick(s, s.Inputs, heaviest(s.Inputs, 1)) }

// mixesOf follows section 4.5, which makes eleven mixes of its four heaviest programs: four
// copies of each, two copies each of every pair, and all together.
func mixesOf(s study.Setup) (mixes []study.Input) {
	programs := study.Pick(s, heaviest(s.Inputs, processes), heaviest(s.Inputs, 2))
	for _, in := range programs {
		mixes = append(mixes, study.Mix("4 × "+in.Name, slices.Repeat([]study.Input{in}, processes)...))
	}
	for i, a := range programs {
		for _, b := range programs[i+1:] {
			mixes = append(mixes, study.Mix("2 × "+a.Name+" + 2 × "+b.Name, a, a, b, b))
		}
	}
	if len(programs) > 2 {
		mixes = append(mixes, study.Mix(strings.Join(names(programs), " + "), programs...))
	}
	return mixes
}

// wholeRuns make up for the built-in inputs, which are all filtered. Their first references touch too few pages for a quick study.
func wholeRuns(s study.Setup) []study.Input {
	if s.Own || s.Quick {
		return nil
	}
	return study.Each([]string{"bzip2", "xz"}, recorded.Trace)
}

func last(inputs []study.Input) []study.Input { return inputs[len(inputs)-1:] }

func names(inputs []study.Input) []string {
	return study.Each(inputs, func(in study.Input) string { return in.Name })
}
