package multilevel

import (
	"slices"
	"strings"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
)

func overTiers(of func(experiments.TierResult) float64) study.Measure {
	return func(r *experiments.Result) (sum float64) {
		for _, t := range r.Tiers {
			sum += of(t)
		}
		return sum
	}
}

var (
	// volume is equation 2.
	volume     = overTiers(func(t experiments.TierResult) float64 { return float64(t.Frames) })
	framesUsed = overTiers(func(t experiments.TierResult) float64 { return float64(t.FramesUsed) })
	latencies  = overTiers(func(t experiments.TierResult) float64 { return t.IdleReadLatencyNS })
	timeOfHits = overTiers(func(t experiments.TierResult) float64 { return float64(hitsOf(t) * t.IdleReadLatencyNS) })
)

// meanOfLevels is equation 3.
func meanOfLevels(r *experiments.Result) float64 { return latencies(r) / float64(len(r.Tiers)) }

// hitLatency weighs each level by the hits that landed there.
func hitLatency(r *experiments.Result) float64 { return study.Ratio(timeOfHits(r), study.Hits(r)) }

func inFirstLevels(latency study.Measure) study.Measure {
	return func(r *experiments.Result) float64 { return study.Ratio(latency(r), r.Tiers[0].IdleReadLatencyNS) }
}

func memoryWait(r *experiments.Result) float64 {
	return study.Ratio(r.TimeByCause.Memory, study.References(r))
}

func timePerReference(r *experiments.Result) float64 {
	return study.Ratio(r.TimeNS, study.References(r))
}

func moves(r *experiments.Result) float64 { return float64(r.Migrations) }

var equationHeadings = []string{
	"Hit ratio", "Frames, equation 2", "Frames in use", "Latency, equation 3 (ns)", "Latency of a hit (ns)",
	"Wait for memory (ns)", "Time for a reference (ns)", "Moves",
}

func equationCells(runs study.Runs) []string {
	figures := []study.Measure{volume, framesUsed, meanOfLevels, hitLatency, memoryWait, timePerReference, moves}
	return slices.Concat([]string{finePercent(runs.Mean(study.HitRatio))}, study.Each(figures, func(m study.Measure) string { return study.Number(runs.Mean(m), 0) }))
}

func (ts trials) equationsSection() pages.Section {
	s := pages.Section{Title: "Equations 2 and 3", Prose: []string{
		"Equation 2 sums the levels' sizes, and stands beside the frames in use at the end. Equation 3 is the plain mean of their " +
			"latencies, which is that of a hit if hits fall evenly on the levels. The wait for memory is the measured mean over all references; " +
			"a miss is served by the level that its page is loaded into, and a request of a block trace moves many lines. " +
			"The time for a reference also has what the thesis leaves out: faults, moves and a hard disk.",
	}}
	for _, t := range ts {
		table := pages.Table{Title: t.input.Label(), Headings: slices.Concat([]string{"System"}, equationHeadings)}
		row := func(name string, runs study.Runs) {
			table.Rows = append(table.Rows, slices.Concat([]string{name}, equationCells(runs)))
		}
		row(oneLevel, t.one())
		row(equalCapacity, t.three(aging))
		for _, r := range readings {
			row(r.name, t.three(r.policy))
		}
		s.Tables = append(s.Tables, table)
	}
	return s
}

func (ts trials) unequalSection() pages.Section {
	s := pages.Section{Title: "Levels of unequal size", Prose: []string{
		"The thesis leaves these to future work. The frames of three equal levels are shared out anew, so neither equation changes.",
	}}
	for _, t := range ts {
		table := pages.Table{Title: t.input.Label(), Headings: slices.Concat([]string{"Reading", "Proportions", "Frames"}, equationHeadings)}
		for _, r := range unequalReadings {
			row := func(of shape, runs study.Runs) {
				frames := strings.ReplaceAll(strings.Join(of.split(t.frames()), " + "), "pages", "")
				table.Rows = append(table.Rows, slices.Concat([]string{r.name, of.String(), frames}, equationCells(runs)))
			}
			row(shape{1, 1, 1}, t.three(r.policy))
			for _, of := range shapes {
				row(of, t.unequal(of, r.policy))
			}
		}
		s.Tables = append(s.Tables, table)
	}
	return s
}
