package readwrite

import (
	"fmt"
	"math"

	"github.com/hmsim/hmsim/internal/lab/study"
)

const (
	paperSaving = 0.23
	// Our readings of the paper's "similar", "small" and "large".
	similar              = 0.05
	smallUpTo, largeFrom = 30, 70
)

type analysis struct {
	study.Setup
	results study.Results
}

// relative is a policy's time over CLOCK's.
func relative(runs study.Runs, policy string) float64 {
	return 1 - study.Saving(runs.By(policy).Mean(study.Time), runs.By(clock).Mean(study.Time))
}

// saving is the mean over the sizes from least to most percent.
func (a analysis) saving(in study.Input, policy string, least, most int) float64 {
	within := study.Filter(percents(a.Setup), func(percent int) bool { return percent >= least && percent <= most })
	return study.Mean(study.Each(within, func(percent int) float64 {
		return 1 - relative(a.results["sizes"].On(in).At(sizeKey, size(percent)), policy)
	}))
}

func (a analysis) overall(policy string) func(study.Input) float64 {
	return func(in study.Input) float64 { return a.saving(in, policy, 0, 100) }
}

// telling is false without writes, where the three policies are one, and if no choice of victim can matter.
func telling(in study.Input) bool {
	f := in.Facts
	return f.WrittenPages > 0 && f.FootprintPages > 1 && f.PageTouches > f.FootprintPages
}

func (a analysis) claims() []study.Claim {
	inputs := study.Filter(a.Inputs, telling)
	label := study.Labels(inputs...)
	if len(inputs) == 0 {
		label = study.Labels(a.Inputs...) + ", with no writes, no reuse or one page"
	}
	mean := func(of func(study.Input) float64) float64 { return study.Mean(study.Each(inputs, of)) }
	faster := func(saving float64) string { return study.Change(saving, "less time", "more time") }
	claim := func(text, paper, ours string, verdict study.Verdict) study.Claim {
		if verdict == study.NotTested {
			ours = study.Absent
		}
		return study.Claim{Text: text, Where: "Figure 2", Paper: paper, Ours: ours, Input: label, Verdict: verdict}
	}
	onEach := func(text, paper, ours string, holds func(study.Input) bool) study.Claim {
		held := len(study.Filter(inputs, holds))
		return claim(text, paper, fmt.Sprintf("%s; holds on %d of %d", ours, held, len(inputs)), study.Holds(held, len(inputs)))
	}
	ofCRAW, ofProposal := a.overall(craw), a.overall(proposal)
	gap := func(in study.Input) float64 { return math.Abs(ofCRAW(in) - ofProposal(in)) }
	small := func(in study.Input) float64 { return a.saving(in, proposal, 0, smallUpTo) }
	large := func(in study.Input) float64 { return a.saving(in, proposal, largeFrom, 100) }
	whole := func(in study.Input) float64 {
		return max(math.Abs(a.saving(in, craw, 100, 100)), math.Abs(a.saving(in, proposal, 100, 100)))
	}
	ordered, pairs := orderedPairs(inputs, ofProposal)
	return []study.Claim{
		claim("The proposal beats CLOCK, on average over sizes and workloads", "23% less time",
			faster(mean(ofProposal)), study.Effect(paperSaving, mean(ofProposal))),
		onEach("CRAW beats CLOCK", "on all four workloads", faster(mean(ofCRAW)),
			func(in study.Input) bool { return ofCRAW(in) >= study.Negligible }),
		onEach("The proposal does as well as CRAW", "similar; we ask for 5% of CLOCK's time", study.Percent(mean(gap))+" apart",
			func(in study.Input) bool { return gap(in) <= similar }),
		onEach("The gain is greater in a small memory", "said in words, except of extremely small ones",
			fmt.Sprintf("%s up to %d%% of the footprint, %s from %d%%", faster(mean(small)), smallUpTo, faster(mean(large)), largeFrom),
			func(in study.Input) bool { return small(in) >= max(large(in), 0)+study.Negligible }),
		claim("The gain is greater with more writes", "said in words",
			fmt.Sprintf("holds for %d of %d pairs of inputs", ordered, pairs), study.Holds(ordered, pairs)),
		onEach("All three meet once the workload fits", "the same time", study.Percent(mean(whole))+" apart",
			func(in study.Input) bool { return whole(in) < study.Negligible }),
	}
}

// orderedPairs counts the pairs of inputs in which the one with the greater share of writes gains more.
func orderedPairs(inputs []study.Input, gain func(study.Input) float64) (ordered, pairs int) {
	for _, more := range inputs {
		for _, fewer := range inputs {
			if more.Facts.WriteShare > fewer.Facts.WriteShare {
				if pairs++; gain(more) > max(gain(fewer), 0) {
					ordered++
				}
			}
		}
	}
	return ordered, pairs
}

func timedSystem(s study.Setup) string {
	text := "The same flash and the same frames, a quarter of the footprint, with the core, caches, TLBs and DDR4 of hybrid. " +
		"Energy is that of the DRAM alone."
	if !s.Own {
		text += " Both sides of this comparison replay the programs unfiltered, so that they pass through the caches; the claims are on their filtered traces."
	}
	return text + study.Bypasses(rematched(s))
}

func (a analysis) rematches() []study.Rematch {
	return study.Each(rematched(a.Setup), func(in study.Input) study.Rematch {
		untimed, timed := a.results["untimed"].On(in), a.results["timed"].On(in)
		return study.Rematch{
			Comparison: "CLOCK, CRAW and the proposal", Measure: "summed latencies", Input: in.Label(),
			Contenders: study.Each(policies, func(policy string) study.Contender {
				return study.Contend(policy, untimed.By(policy), study.Time, timed.By(policy))
			}),
		}
	})
}
