package lifetime

import (
	"iter"

	"github.com/hmsim/hmsim/internal/machine/parts"
)

// A load is a pattern, arranged to give the wear of every slot after any number of repeats.
// It takes the writes to each line as spread evenly through a repeat.
type load struct {
	// fixed lines are not levelled.
	fixed   []parts.WearRun
	leveler *Leveler
	// regions leaves out those that are never written.
	regions []region
	// writes and wear are the totals of a repeat, and slots counts the places that they can reach.
	writes, wear, slots float64
}

// A visitor takes a number of slots that have the same wear.
type visitor func(wear float64, slots uint64)

func newLoad(m Memory, pattern iter.Seq[parts.WearRun]) *load {
	l := &load{leveler: m.Leveler}
	for run := range pattern {
		l.writes += float64(float64(run.Writes) * float64(run.Lines))
		l.wear += float64(run.Wear * float64(run.Lines))
		if m.Leveler != nil && run.First < m.Lines {
			run.Lines -= min(run.Lines, m.Lines-run.First)
		}
		if run.Lines > 0 {
			l.fixed = append(l.fixed, run)
			l.slots += float64(run.Lines)
		}
	}
	if m.Leveler != nil {
		l.regions = regionsOf(m, pattern)
	}
	for _, r := range l.regions {
		l.wear += float64(r.writes / l.leveler.Interval * l.leveler.MoveWear)
		l.slots += float64(r.size + 1)
	}
	return l
}

// after visits the slots that have worn after some repeats, in time that follows the lines written.
func (l *load) after(repeats float64, visit visitor) {
	for _, run := range l.fixed {
		visit(run.Wear*repeats, run.Lines)
	}
	for i := range l.regions {
		l.regions[i].after(repeats, l.leveler, visit)
	}
}
