package migration

import (
	"fmt"
	"math"
	"slices"

	"github.com/hmsim/hmsim/internal/lab/study"
)

// A claim is judged on each trace by itself.
type claim struct {
	// topic heads its row in the table of verdicts.
	topic, text, where, paper string
	judge                     func(trial) finding
}

type finding struct {
	ours    string
	verdict study.Verdict
}

var untested = finding{study.Absent, study.NotTested}

// The hit ratios of Figure 8 (a) at its two ends. They are also the only gap to LRU that the paper quantifies.
const paperFirstHits, paperLastHits = 0.649, 0.612

var fewerWrites = claim{
	"PCM writes", "PCM takes fewer writes than under LRU, in 2,000 frames or a quarter of a footprint that fits them", "Figure 10",
	"34.8% fewer if write-heavy, 7.0% if read-heavy",
	func(t trial) finding { return t.usualSaving(pcmWrites) },
}

var claims = []claim{
	{"Parameters", "Alpha 0.5 with thresholds 0.5 and 0.35 writes PCM least", "Figure 6", "least of its grid", judgeParameters},
	{"LRU hits most", "LRU has the highest hit ratio", "Figure 7", "at every size", judgeLRUHits},
	{"Hits near LRU", "The proposal's hit ratio is close to LRU's", "Figure 7", "no figure; we allow Figure 8's 3.7 points", judgeHitGap},
	{
		"Hits by ratio", "In the smallest memory, more PCM for less DRAM costs hits", "Figure 8",
		"64.9% to 61.2% if write-heavy, level if read-heavy", judgeHitsByRatio,
	},
	{"Where they land", "Against LRU, PCM gets a smaller share of the writes and a larger one of the reads", "Figure 9", "picture only", judgeLanding},
	fewerWrites,
	{
		"Best size", "The saving in PCM writes at the best size", "Figure 10", "52.9% fewer if write-heavy, 27.8% if read-heavy",
		func(t trial) finding { return t.writeEffect(t.bestSaving(pcmWrites), 0.529, 0.278) },
	},
	{"All rivals", "PCM takes fewer writes than under LRU, LIRS and CLOCK-Pro", "Figures 10, 11", "in every memory", judgeAllRivals},
	{"Writes by ratio", "If write-heavy, more PCM adds to LRU's PCM writes but not to the proposal's", "Figure 11", "level; picture only", judgeWritesByRatio},
	{"Energy", "The saving in energy against LRU at the best size", "Figure 12", "19.9% less if write-heavy, less if read-heavy", judgeEnergy},
	{"DRAM alone", "DRAM alone takes less energy than the hybrid only in small memories", "Figure 12", "hybrid wins beyond 20,000 frames", judgeBreakEven},
	{"Energy by ratio", "More PCM costs energy in 2,000 frames and saves it in 40,000", "Figure 13", "picture only", judgeEnergyByRatio},
}

func (c claim) on(t trial) finding {
	if !t.telling() {
		return untested
	}
	return c.judge(t)
}

func (t trial) writeEffect(saving, ifWriteHeavy, ifReadHeavy float64) finding {
	paper := ifReadHeavy
	if t.writeHeavy() {
		paper = ifWriteHeavy
	}
	return finding{study.Change(saving, "fewer", "more"), study.Effect(paper, saving)}
}

func (t trial) usualSaving(writes study.Measure) finding {
	return t.writeEffect(t.saving(writes, lru, usually(t.usual)), 0.348, 0.0697)
}

// tally judges a claim that has several cases.
func tally[T any](cases []T, noun string, holds func(T) bool) finding {
	held := len(study.Filter(cases, holds))
	return finding{fmt.Sprintf("%d of %d %s", held, len(cases), noun), study.Holds(held, len(cases))}
}

func judgeParameters(t trial) finding {
	chosen := t.measure(pcmWrites, proposal, usually(t.usual))
	others := study.Filter(slices.Concat(t.runs(weightsPlan), t.runs(queuesPlan)), func(r study.Run) bool {
		return r.Values[queueKey] != "0.35" && (r.Values[alphaKey] != "0.5" || r.Values[migrateKey] != "0.5")
	})
	differs := func(r study.Run) bool { return math.Abs(pcmWrites(r.Result)-chosen) > study.Negligible*chosen }
	if !slices.ContainsFunc(others, differs) {
		return finding{"no effect", study.NotTested}
	}
	return tally(others, "others no better", func(r study.Run) bool { return pcmWrites(r.Result) >= (1-study.Negligible)*chosen })
}

func judgeLRUHits(t trial) finding {
	return tally(t.sizes, "sizes", func(frames int) bool {
		hits := func(policy string) float64 { return t.measure(study.HitRatio, policy, usually(frames)) }
		return hits(lru) >= (1-study.Negligible)*slices.Max(study.Each(policies, hits))
	})
}

func judgeHitGap(t trial) finding {
	gaps := study.Each(t.sizes, func(frames int) float64 {
		return t.measure(study.HitRatio, lru, usually(frames)) - t.measure(study.HitRatio, proposal, usually(frames))
	})
	f := tally(gaps, "sizes", func(gap float64) bool { return gap <= paperFirstHits-paperLastHits })
	f.ours = "at most " + study.Number(100*max(slices.Max(gaps), 0), 1) + " points below"
	return f
}

func judgeHitsByRatio(t trial) finding {
	first, last := t.ends(study.HitRatio, proposal, t.small())
	f, loss := finding{ours: study.Percent(first) + " to " + study.Percent(last)}, study.Saving(last, first)
	if t.writeHeavy() || math.IsNaN(loss) {
		f.verdict = study.Effect(study.Saving(paperLastHits, paperFirstHits), loss)
	} else {
		f.verdict = study.AllOf(math.Abs(loss) < study.Negligible)
	}
	return f
}

func judgeLanding(t trial) finding {
	shift := func(share study.Measure) float64 {
		return t.measure(share, proposal, usually(t.small())) - t.measure(share, lru, usually(t.small()))
	}
	writes, reads := shift(pcmWriteShare), shift(pcmReadShare)
	if math.IsNaN(reads) {
		return untested
	}
	return finding{
		fmt.Sprintf("writes %+.1f, reads %+.1f points", 100*writes, 100*reads),
		study.AllOf(writes <= -study.Negligible && reads >= study.Negligible),
	}
}

func judgeAllRivals(t trial) finding {
	return tally(slices.Concat(study.Each(t.sizes, usually), t.otherRatios(t.usual)), "memories", func(m memory) bool {
		return len(study.Filter(rivals, func(rival string) bool { return t.saving(pcmWrites, rival, m) >= study.Negligible })) == len(rivals)
	})
}

// judgeWritesByRatio reads the paper's level curve as avoiding all of LRU's rise.
func judgeWritesByRatio(t trial) finding {
	first, last := t.ends(pcmWrites, proposal, t.usual)
	lruFirst, lruLast := t.ends(pcmWrites, lru, t.usual)
	if !t.writeHeavy() || lruLast <= lruFirst {
		return untested
	}
	avoided := study.Saving(last-first, lruLast-lruFirst)
	return finding{"rise by " + study.Percent(1-avoided) + " of LRU's rise", study.EffectWithin(1, math.Inf(1), avoided)}
}

func judgeEnergy(t trial) finding {
	saving := t.bestSaving(countedEnergy)
	f := finding{study.Change(saving, "less", "more"), study.AllOf(saving >= study.Negligible)}
	if t.writeHeavy() {
		f.verdict = study.Effect(0.199, saving)
	}
	return f
}

func judgeBreakEven(t trial) finding {
	hybridWins := func(frames int) bool {
		return t.measure(countedEnergy, proposal, usually(frames)) < t.dramAlone(countedEnergy, frames)
	}
	f := tally(study.Filter(t.sizes, func(frames int) bool { return frames != paperBreakEven }), "sizes",
		func(frames int) bool { return hybridWins(frames) == (frames > paperBreakEven) })
	f.ours = "hybrid loses up to " + framesText(slices.Max(t.sizes))
	if i := slices.IndexFunc(t.sizes, hybridWins); i >= 0 {
		f.ours = "hybrid first wins in " + framesText(t.sizes[i])
	}
	// Small memories alone cannot show that the order turns, nor that it does not.
	switch wins := len(study.Filter(t.sizes, hybridWins)); {
	case !t.has(paperLarge):
		f.verdict = study.NotTested
	case wins == 0 || wins == len(t.sizes):
		f.verdict = study.NotReproduced
	}
	return f
}

func judgeEnergyByRatio(t trial) finding {
	if !t.has(paperLarge) {
		return untested
	}
	saving := func(frames int) float64 {
		first, last := t.ends(countedEnergy, proposal, frames)
		return study.Saving(last, first)
	}
	usual, large := saving(paperUsual), saving(paperLarge)
	return finding{
		study.Change(usual, "less", "more") + " and " + study.Change(large, "less", "more"),
		study.AllOf(usual <= -study.Negligible && large >= study.Negligible),
	}
}
