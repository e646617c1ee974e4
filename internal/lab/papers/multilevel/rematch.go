package multilevel

import (
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/trace"
)

func timedSystem(s study.Setup) string {
	text := "This is the preset hybrid, with its core, caches, TLBs and NVMe swap, at the same frames and ticks. " +
		"Level 1 is banked DDR4, level 2 PCM, and level 3 DDR4 behind CXL. N-level aging is kept full. " +
		"Each R bit that a policy clears now costs a TLB invalidation."
	if !s.Own {
		text += " Timed runs of uniform references are a tenth as long."
	}
	for _, bypass := range []struct {
		level trace.Level
		what  string
	}{{trace.Filtered, "The caches are bypassed by "}, {trace.Block, "The caches and TLBs are bypassed by "}} {
		if inputs := study.Filter(s.Inputs, func(in study.Input) bool { return in.Facts.Level == bypass.level }); len(inputs) > 0 {
			text += " " + bypass.what + study.Labels(inputs...) + "."
		}
	}
	return text
}

// An entrant is a policy on one level or on three.
type entrant struct {
	name, policy string
	flat, timed  system
}

func onThree(name, policy string) entrant { return entrant{name, policy, flatThree, timedThree} }

// rematch takes each cost relative to the first entrant's, so that the trials weigh alike.
func (ts trials) rematch(comparison string, entrants ...entrant) study.Rematch {
	costs := func(t trial, e entrant) study.Contender {
		return study.Contend(e.name, t.runs(e.flat.name).By(e.policy), study.Faults, t.runs(e.timed.name).By(e.policy))
	}
	return study.Rematch{
		Comparison: comparison, Measure: "misses", Input: ts.label(),
		Contenders: study.Each(entrants, func(e entrant) study.Contender {
			relative := func(cost func(study.Contender) float64) float64 {
				return ts.mean(func(t trial) float64 { return study.Ratio(cost(costs(t, e)), cost(costs(t, entrants[0]))) })
			}
			return study.Contender{
				Name:   e.name,
				Paper:  relative(func(c study.Contender) float64 { return c.Paper }),
				Time:   relative(func(c study.Contender) float64 { return c.Time }),
				Energy: relative(func(c study.Contender) float64 { return c.Energy }),
			}
		}),
	}
}

func (ts trials) levelsRematch() study.Rematch {
	return ts.rematch("One level and three", entrant{oneLevel, aging, flatOne, timedOne}, onThree("three levels", levelled))
}

func (ts trials) rematches() []study.Rematch {
	own := onThree(levelled, levelled)
	return []study.Rematch{
		ts.levelsRematch(),
		ts.rematch("N-level aging and its controls", own, onThree("misdirected", keptFull.readings[0].misdirected), onThree(equalCapacity, aging)),
		ts.rematch("The three N-level policies", own, onThree(levelledNRU, levelledNRU), onThree(levelledFIFO, levelledFIFO)),
	}
}
