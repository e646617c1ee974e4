package report

import (
	"fmt"

	"github.com/hmsim/hmsim/experiments"
)

// services describes page buffering and prefetching, where they are on.
func services(r result) (terms []Term) {
	if b := r.Buffering; b != nil {
		terms = append(terms, Term{"Free pool", fmt.Sprintf("%s reclaimed; %s cleaned while swap was idle, %s written on demand",
			plural(b.Reclaims, "page"), count(b.Cleaned), count(b.ForcedWrites))})
	}
	if p := r.Prefetch; p != nil {
		terms = append(terms, Term{"Prefetch", fmt.Sprintf("%s, %s used (%s late); accuracy %s, coverage %s; %s by pollution",
			plural(p.Issued, "page"), count(p.Used), count(p.Late), optional(p.Accuracy, percent), optional(p.Coverage, percent),
			plural(p.PollutionFaults, "fault"))})
	}
	return terms
}

func (p *Page) missClasses(r result) {
	rows := []series{{"", "cold", "capacity", "conflict", "invalidated"}}
	add := func(name string, c *experiments.MissClasses) {
		if c != nil {
			rows = append(rows, series{name, count(c.Cold), count(c.Capacity), count(c.Conflict), count(c.Invalidated)})
		}
	}
	if c := r.Caches; c != nil {
		add("L1I", c.L1I.MissClasses)
		add("L1D", c.L1D.MissClasses)
		add("L2", c.L2.MissClasses)
		add("LLC", c.LLC.MissClasses)
	}
	add("Instruction TLB", r.TLB.InstructionMissClasses)
	add("Data TLB", r.TLB.DataMissClasses)
	add("Second-level TLB", r.TLB.SecondMissClasses)
	if len(rows) > 1 {
		p.table("Misses by class", rows)
	}
}

func (c *comparison) services() {
	if c.results[0].Buffering != nil {
		c.policyTable("The free pool", []series{
			seriesOf("reclaims", c.results, func(r result) string { return count(r.Buffering.Reclaims) }),
			seriesOf("cleaned while idle", c.results, func(r result) string { return count(r.Buffering.Cleaned) }),
			seriesOf("written on demand", c.results, func(r result) string { return count(r.Buffering.ForcedWrites) }),
		})
	}
	if c.results[0].Prefetch != nil {
		c.policyTable("Prefetching", []series{
			seriesOf("pages", c.results, func(r result) string { return count(r.Prefetch.Issued) }),
			seriesOf("accuracy", c.results, func(r result) string { return optional(r.Prefetch.Accuracy, percent) }),
			seriesOf("coverage", c.results, func(r result) string { return optional(r.Prefetch.Coverage, percent) }),
			seriesOf("late", c.results, func(r result) string { return count(r.Prefetch.Late) }),
			seriesOf("faults by pollution", c.results, func(r result) string { return count(r.Prefetch.PollutionFaults) }),
		})
	}
}
