package lecture

import (
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
)

func timedSystem(s study.Setup) string {
	return "This is the preset hybrid: a core, caches, TLBs, banked DDR4 and PCM that share the same frames 1 to 4, and an NVMe drive " +
		"in place of the hard disk. Memory holds a quarter of each trace's footprint; opt, lfu and mru do not compete on traces." + study.Bypasses(s.Inputs)
}

// A contest is a comparison on the traces. Its first entrant is the baseline.
type contest struct {
	comparison, measure string
	by                  study.Measure
	entrants            []entrant
}

type entrant struct {
	name string
	runs func(subject, system) study.Runs
}

var contests = []contest{
	{"Replacement", "faults", study.Faults, study.Each(contenders, func(policy string) entrant {
		return entrant{policy, func(t subject, on system) study.Runs { return t.under(on, policy) }}
	})},
	{"Page buffering under " + pooledPolicy, "swap transfers at fault time", faultTransfers, []entrant{
		{"no pool", func(t subject, on system) study.Runs { return t.pooling(on, 0) }},
		{"pool of a quarter", func(t subject, on system) study.Runs { return t.pooling(on, t.usualPool()) }},
	}},
	{"Prefetching under " + prefetchPolicy, "misses", misses, study.Each(noneAndPrefetchers, func(p prefetcher) entrant {
		return entrant{p.name, func(t subject, on system) study.Runs { return t.prefetching(on, p) }}
	})},
}

// relative returns an entrant's costs as multiples of the baseline's, in the mean of some traces.
func (c contest) relative(e entrant, traces ...subject) study.Contender {
	mean := func(on system, of study.Measure) float64 {
		return study.Mean(study.Each(traces, func(t subject) float64 {
			return study.Ratio(e.runs(t, on).Mean(of), c.entrants[0].runs(t, on).Mean(of))
		}))
	}
	return study.Contender{Name: e.name, Paper: mean(plain, c.by), Time: mean(timed, study.Time), Energy: mean(timed, study.Energy)}
}

func rematches(results study.Results, traces []subject) []study.Rematch {
	onLoop := study.Rematch{Comparison: "FIFO's worst case", Measure: "faults", Input: loop.Label()}
	for _, policy := range loopPolicies {
		untimed := results["loop"].By(policy).At(sizeKey, study.InPages(loopFrames))
		onLoop.Contenders = append(onLoop.Contenders, study.Contend(policy, untimed, study.Faults, results["timed-loop"].By(policy)))
	}
	return append([]study.Rematch{onLoop}, study.Each(contests, func(c contest) study.Rematch {
		return study.Rematch{
			Comparison: c.comparison, Measure: c.measure, Input: labels(traces),
			Contenders: study.Each(c.entrants, func(e entrant) study.Contender { return c.relative(e, traces...) }),
		}
	})...)
}

func timedSection(traces []subject) pages.Section {
	return pages.Section{
		Title: "The timed system, trace by trace",
		Prose: []string{"Costs are multiples of those in each trace's first row. The winners above go by their means over the traces."},
		Tables: study.Each(contests, func(c contest) pages.Table {
			table := pages.Table{Title: c.comparison, Headings: []string{"Trace", "With", "Untimed " + c.measure, "Time", "Energy"}}
			for _, t := range traces {
				for _, e := range c.entrants {
					costs := c.relative(e, t)
					table.Rows = append(table.Rows, []string{t.Name, e.name, study.Number(costs.Paper, 3), study.Number(costs.Time, 3), study.Number(costs.Energy, 3)})
				}
			}
			return table
		}),
	}
}
