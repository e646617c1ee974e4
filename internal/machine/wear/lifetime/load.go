package lifetime

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"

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

type region struct {
	size uint64
	// lines holds the written ones in order, and then one past the region's end.
	lines  []writtenLine
	writes float64
}

type writtenLine struct {
	number uint64
	// wear is that of one repeat, and before sums it over the region's earlier lines.
	wear, before float64
}

// A visitor takes a number of slots that have the same wear.
type visitor func(wear float64, slots uint64)

func newLoad(m Memory, pattern iter.Seq[parts.WearRun]) *load {
	l := &load{leveler: m.Leveler}
	var leveled []parts.WearRun
	for run := range pattern {
		l.writes += float64(float64(run.Writes) * float64(run.Lines))
		l.wear += float64(run.Wear * float64(run.Lines))
		if m.Leveler != nil && run.First < m.Lines {
			inside := run
			inside.Lines = min(run.Lines, m.Lines-run.First)
			leveled = append(leveled, inside)
			run.Lines -= inside.Lines
		}
		if run.Lines > 0 {
			l.fixed = append(l.fixed, run)
			l.slots += float64(run.Lines)
		}
	}
	if len(leveled) > 0 {
		l.addRegions(leveled)
	}
	return l
}

func (l *load) addRegions(runs []parts.WearRun) {
	type placed struct {
		line uint64
		run  *parts.WearRun
	}
	var count uint64
	for _, run := range runs {
		count += run.Lines
	}
	all := make([]placed, 0, count)
	for i, run := range runs {
		for line := run.First; line < run.First+run.Lines; line++ {
			all = append(all, placed{l.leveler.Apply(line), &runs[i]})
		}
	}
	slices.SortFunc(all, func(a, b placed) int { return cmp.Compare(a.line, b.line) })

	for len(all) > 0 {
		bounds, n := l.leveler.RegionOf(all[0].line), 1
		for n < len(all) && all[n].line < bounds.First+bounds.Lines {
			n++
		}
		r := region{size: bounds.Lines, lines: make([]writtenLine, 0, n+1)}
		var sum float64
		for _, p := range all[:n] {
			r.lines = append(r.lines, writtenLine{p.line - bounds.First, p.run.Wear, sum})
			r.writes += float64(p.run.Writes)
			sum += p.run.Wear
		}
		r.lines = append(r.lines, writtenLine{number: math.MaxUint64, before: sum})
		l.regions = append(l.regions, r)
		l.wear += float64(r.writes / l.leveler.Interval * l.leveler.MoveWear)
		l.slots += float64(r.size + 1)
		all = all[n:]
	}
}

// after visits the slots that have worn after some repeats, in time that follows the lines written.
func (l *load) after(repeats float64, visit visitor) {
	for _, run := range l.fixed {
		visit(run.Wear*repeats, run.Lines)
	}
	for _, r := range l.regions {
		r.after(repeats, l.leveler, visit)
	}
}

// from returns the index of the first written line at or past a number.
func (r *region) from(number uint64) int {
	return sort.Search(len(r.lines)-1, func(i int) bool { return r.lines[i].number >= number })
}
