package multilevel

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
)

// A tally counts the cases of a claim that one system faults less than another.
type tally struct{ held, tied, cases int }

// add leaves out a case in which neither lost a page that it needed again, since no policy could then differ.
func (t *tally) add(better, worse study.Runs) {
	if better.Mean(study.Refaults) == 0 && worse.Mean(study.Refaults) == 0 {
		return
	}
	t.cases++
	switch saving := study.Saving(better.Mean(study.Faults), worse.Mean(study.Faults)); {
	case saving >= study.Negligible:
		t.held++
	case saving > -study.Negligible:
		t.tied++
	}
}

func (t tally) claim(text, where, paper, input string) study.Claim {
	c := study.Claim{Text: text, Where: where, Paper: paper, Ours: "no page is lost and needed again", Input: input, Verdict: study.Holds(t.held, t.cases)}
	if t.cases > 0 {
		c.Ours = fmt.Sprintf("true in %d of %d cases; %d tied, %d the reverse", t.held, t.cases, t.tied, t.cases-t.held-t.tied)
	}
	return c
}

// furthest returns the figure that agrees least with the paper's, so that a verdict holds for all.
func furthest(paper float64, ours []float64) float64 {
	if slices.ContainsFunc(ours, math.IsNaN) {
		return math.NaN()
	}
	worst := ours[0]
	for _, figure := range ours {
		if math.Abs(figure-paper) > math.Abs(worst-paper) {
			worst = figure
		}
	}
	return worst
}

// byRule words a factor for each of a rule's readings.
func byRule(factors []float64) string {
	if math.IsNaN(factors[0]) {
		return study.Absent
	}
	return strings.Join(study.Each(factors, times), "; with tick ")
}

func (ts trials) tripling(r rule) study.Claim {
	pressed := study.Filter(ts, func(t trial) bool { return t.one().Mean(study.Refaults) > 0 })
	factors := study.Each(r.readings, func(r reading) float64 {
		return pressed.mean(func(t trial) float64 {
			return study.Ratio(t.three(r.policy).Mean(study.HitRatio), t.one().Mean(study.HitRatio))
		})
	})
	return study.Claim{
		Text: "Three levels hit three times as often as one (" + r.name + ")", Where: "Figures 8, 9, 12",
		Paper: times(levels), Ours: byRule(factors), Input: ts.label(), Verdict: study.Effect(levels-1, furthest(levels, factors)-1),
	}
}

func (ts trials) beyondCapacity() study.Claim {
	var count tally
	for _, t := range ts {
		for _, r := range readings {
			count.add(t.three(r.policy), t.three(aging))
		}
	}
	return count.claim("The gain is the algorithm's: it faults less than plain aging with as many frames (four readings)", "sections 2.7, 4.1", "implied; no such control", ts.label())
}

func (ts trials) misdirection() study.Claim {
	var count tally
	for _, t := range ts {
		for _, r := range readings {
			count.add(t.three(r.policy), t.three(r.misdirected))
		}
	}
	return count.claim("Swapping levels 2 and 3 adds faults (four readings)", "Figure 13", "a loss; its size is only in the picture", ts.label())
}

func (ts trials) agingIsBest() study.Claim {
	var count tally
	for _, t := range ts {
		for _, rival := range []string{levelledNRU, levelledFIFO} {
			count.add(t.three(levelled), t.three(rival))
		}
	}
	return count.claim("N-level aging (kept full) faults less than N-level NRU and FIFO", "abstract", "stated without figures", ts.label())
}

// oneLevelLead is how much more often the thesis's one level hits once it has a frame for every page.
const oneLevelLead = 0.10

func manyFramesClaim(lead float64, input string) study.Claim {
	return study.Claim{
		Text: "With a frame for every page, one level hits more often than three", Where: "Figures 7, 10",
		Paper: "about 10% more", Ours: study.Change(lead, "more", "less"), Input: input, Verdict: study.Effect(oneLevelLead, lead),
	}
}

// spread keeps the trials that have a page for every level.
func (ts trials) spread() trials {
	return study.Filter(ts, func(t trial) bool { return t.pages >= levels })
}

func (ts trials) manyFrames() study.Claim {
	return manyFramesClaim(ts.spread().mean(func(t trial) float64 {
		return study.Ratio(t.grown(flatOne, 100).Mean(study.HitRatio), t.grown(flatThree, 100).Mean(study.HitRatio)) - 1
	}), ts.label())
}

func (ts trials) equation3() study.Claim {
	paper := ts.mean(func(t trial) float64 { return t.three(levelled).Mean(inFirstLevels(meanOfLevels)) })
	factors := study.Each(keptFull.readings, func(r reading) float64 {
		return ts.spread().mean(func(t trial) float64 { return t.three(r.policy).Mean(inFirstLevels(hitLatency)) })
	})
	return study.Claim{
		Text: "A hit takes the mean of the levels' latencies (levels kept full)", Where: "equation 3",
		Paper: times(paper) + " DRAM's", Ours: byRule(factors), Input: ts.label(), Verdict: study.Effect(paper-1, furthest(paper, factors)-1),
	}
}

func (ts trials) readingsTable() pages.Table {
	table := pages.Table{Title: "Hit ratio with a tenth of the pages in each level", Headings: []string{"System"}}
	for _, t := range ts {
		table.Headings = append(table.Headings, t.input.Name)
	}
	row := func(name string, runs func(trial) study.Runs) {
		table.Rows = append(table.Rows, slices.Concat([]string{name}, study.Each(ts, func(t trial) string { return finePercent(runs(t).Mean(study.HitRatio)) })))
	}
	threeLevels := func(name, policy string) { row(name, func(t trial) study.Runs { return t.three(policy) }) }
	row(oneLevel, trial.one)
	threeLevels(equalCapacity, aging)
	for _, r := range readings {
		threeLevels(r.name, r.policy)
		threeLevels(r.name+", misdirected", r.misdirected)
	}
	threeLevels(levelledNRU, levelledNRU)
	threeLevels(levelledFIFO, levelledFIFO)
	for _, slowdown := range slowdowns {
		for _, e := range slowEntrants {
			row(fmt.Sprintf("%d× the tick period: %s", slowdown, e.name), func(t trial) study.Runs { return t.slowed(slowdown, e.policy) })
		}
	}
	return table
}

// finePercent has a second decimal, since programs' hit ratios are all near 100%.
func finePercent(share float64) string {
	if math.IsNaN(share) {
		return study.Absent
	}
	return study.Number(100*share, 2) + "%"
}
