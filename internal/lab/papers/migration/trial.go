package migration

import (
	"math"
	"slices"
	"strconv"

	"github.com/hmsim/hmsim/internal/lab/study"
)

// The policies of the paper's figures.
const (
	lru      = "lru"
	proposal = "predict-migrate"
)

var (
	rivals   = []string{lru, "lirs", "clock-pro"}
	policies = append(slices.Clone(rivals), proposal)
)

// The sizes that the paper's text names, in frames, and its usual PCM frames for each of DRAM.
const (
	paperSmall     = 500
	paperUsual     = 2000
	paperBreakEven = 20_000
	paperLarge     = 40_000
	paperLargest   = 60_000
	usualRatio     = 4
)

// A trial is the experiments on one input.
type trial struct {
	study.Input
	// number ends the names of its plans.
	number int
	// sizes are frames of both tiers together, in rising order. Experiments at one size use usual.
	sizes []int
	usual int
	// ratios are PCM frames for each of DRAM, in rising order.
	ratios  []int
	results study.Results
}

func trialsOf(s study.Setup) []trial {
	ratios := []int{1, usualRatio, 8}
	if s.Own {
		// The built-in inputs go without this point, to stay within a minute.
		ratios = slices.Insert(ratios, 1, 2)
	}
	trials := make([]trial, len(s.Inputs))
	for i, in := range s.Inputs {
		trials[i] = trial{Input: in, number: i + 1, ratios: study.Pick(s, ratios, []int{1, usualRatio})}
		trials[i].sizes, trials[i].usual = sizesFor(s, in.Facts.FootprintPages)
	}
	return trials
}

// sizesFor returns the paper's sizes that a footprint overflows, or shares of it if it fits the usual one.
func sizesFor(s study.Setup, footprint uint64) (sizes []int, usual int) {
	if footprint > paperUsual {
		all := study.Pick(s, []int{paperSmall, paperUsual, 5000, paperBreakEven, paperLarge, paperLargest}, []int{paperSmall, paperUsual})
		return study.Filter(all, func(frames int) bool { return uint64(frames) < footprint }), paperUsual
	}
	// Multiples of five divide exactly at the usual ratio, and ten frames leave DRAM one at the highest.
	share := func(percent int) int { return max(int(footprint)*percent/100/5*5, 10) }
	return slices.Compact(study.Each(study.Pick(s, []int{10, 25, 50, 75}, []int{10, 25}), share)), share(25)
}

func (t trial) small() int { return t.sizes[0] }

// has says whether the trial was run at a size.
func (t trial) has(frames int) bool { return slices.Contains(t.sizes, frames) }

// writeHeavy says that the input is nearer to Financial1 than to Financial2.
func (t trial) writeHeavy() bool { return t.Facts.WriteShare > (financial1Writes+financial2Writes)/2 }

// telling is false if the input gives a policy nothing to predict or nothing to decide.
func (t trial) telling() bool {
	f := t.Facts
	return f.WriteShare > 0 && f.PageTouches > f.FootprintPages && f.FootprintPages > uint64(t.usual)
}

func (t trial) planName(kind string) string { return kind + "-" + strconv.Itoa(t.number) }

func (t trial) runs(kind string) study.Runs { return t.results[t.planName(kind)] }

// A memory is a number of frames, divided in a ratio.
type memory struct{ frames, ratio int }

func usually(frames int) memory { return memory{frames, usualRatio} }

// tierSizes has the values of tierKeys.
func (m memory) tierSizes() []string {
	dram := int(math.Round(float64(m.frames) / float64(1+m.ratio)))
	return []string{study.InPages(dram), study.InPages(m.frames - dram)}
}

var tierKeys = []string{"tiers.dram.size", "tiers.pcm.size"}

// measure returns a figure of a policy on a memory, or NaN if that was not run.
func (t trial) measure(of study.Measure, policy string, m memory) float64 {
	sizes := m.tierSizes()
	for _, kind := range []string{sizesPlan, ratiosPlan, extremesPlan} {
		if runs := t.runs(kind).By(policy).At(tierKeys[0], sizes[0]).At(tierKeys[1], sizes[1]); len(runs) > 0 {
			return runs.Mean(of)
		}
	}
	return math.NaN()
}

// dramAlone returns a figure of LRU on as many frames of DRAM.
func (t trial) dramAlone(of study.Measure, frames int) float64 {
	return t.runs(dramPlan).At(tierKeys[0], study.InPages(frames)).Mean(of)
}

// saving is the share by which the proposal is below a rival.
func (t trial) saving(of study.Measure, rival string, m memory) float64 {
	return study.Saving(t.measure(of, proposal, m), t.measure(of, rival, m))
}

// bestSaving is the greatest against LRU at any size.
func (t trial) bestSaving(of study.Measure) float64 {
	best := math.NaN()
	for _, frames := range t.sizes {
		if saving := t.saving(of, lru, usually(frames)); saving > best || math.IsNaN(best) {
			best = saving
		}
	}
	return best
}

// ends returns a figure at the lowest ratio and at the highest.
func (t trial) ends(of study.Measure, policy string, frames int) (first, last float64) {
	return t.measure(of, policy, memory{frames, t.ratios[0]}), t.measure(of, policy, memory{frames, slices.Max(t.ratios)})
}
