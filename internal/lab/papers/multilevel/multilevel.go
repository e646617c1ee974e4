// Package multilevel reruns the experiments of Oren's thesis on paging through several levels of memory.
package multilevel

import (
	_ "embed"
	"slices"

	"github.com/hmsim/hmsim/internal/lab/papers/recorded"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
)

//go:embed discussion.txt
var discussion string

// Study returns it.
func Study() study.Study {
	return study.Study{
		Name:       "multilevel",
		Summary:    "Oren: aging through three levels of memory against one, and hash tables placed by hand",
		Source:     "Gal Oren, Optimizations of Management Algorithms for Multi-Level Memory Hierarchy, 2015",
		Discussion: discussion,
		BuiltIn:    study.Each([]string{"gzip-l1", "bzip2-l1", "xz-l1", "sqlite-l1"}, recorded.Trace),
		Plans:      plans,
		Analyse:    analyse,
	}
}

// The user's traces replace the generators too, whose results no trace would change.
func plans(s study.Setup) ([]study.Plan, error) {
	var all []study.Plan
	for _, t := range traceTrials(s) {
		all = slices.Concat(all, t.flatPlans(), t.growthPlans(), t.timedPlans(timedPolicies))
	}
	if s.Own {
		return withFIFOApart(all), nil
	}
	for _, f := range figures(s) {
		all = append(all, f.plans()...)
	}
	u := uniformTrial(s)
	all = slices.Concat(all, u.flatPlans(), u.timedPlans([]string{levelled}), tablePlans(s))
	return withFIFOApart(all), nil
}

const fifoSuffix = "-fifo"

// withFIFOApart moves N-level FIFO to plans without a tick, since it has no timer and a key without effect draws a warning.
func withFIFOApart(plans []study.Plan) (all []study.Plan) {
	for _, p := range plans {
		if !slices.Contains(p.Policies, levelledFIFO) {
			all = append(all, p)
			continue
		}
		fifo := p
		fifo.Name, fifo.Policies = p.Name+fifoSuffix, []string{levelledFIFO}
		fifo.Set = study.Filter(p.Set, func(s study.Setting) bool { return s.Key != tickKey })
		p.Policies = study.Filter(p.Policies, func(policy string) bool { return policy != levelledFIFO })
		all = append(all, p, fifo)
	}
	return all
}

// rejoined returns the runs of a plan as it was before withFIFOApart.
func rejoined(results study.Results, plan string) study.Runs {
	return slices.Concat(results[plan], results[plan+fifoSuffix])
}

func analyse(s study.Setup, results study.Results) study.Findings {
	traces := bind(traceTrials(s), results)
	if s.Own {
		return study.Findings{
			Claims: []study.Claim{
				traces.tripling(keptFull), traces.tripling(asPrinted), traces.beyondCapacity(), traces.manyFrames(),
				traces.misdirection(), traces.equation3(), traces.agingIsBest(),
			},
			Tables:      []pages.Table{traces.readingsTable()},
			TimedSystem: timedSystem(s), Rematches: traces.rematches(),
			Sections: []pages.Section{readingsSection(), traces.growthSection(), traces.equationsSection(), traces.unequalSection()},
		}
	}
	uniform := bind([]trial{uniformTrial(s)}, results)
	drawn, tables := draw(figures(s), uniform[0]), hashTables{results}
	both := slices.Concat(uniform, traces)
	return study.Findings{
		Claims: []study.Claim{
			uniform.tripling(keptFull), uniform.tripling(asPrinted), uniform.beyondCapacity(),
			drawn.manyFrames(), drawn.fewPages(), drawn.fewReferences(), drawn.manyPages(),
			uniform.misdirection(), uniform.equation3(),
			traces.tripling(keptFull), traces.agingIsBest(), tables.claim(),
		},
		Tables:      []pages.Table{both.readingsTable()},
		TimedSystem: timedSystem(s),
		Rematches:   slices.Concat([]study.Rematch{uniform.levelsRematch()}, traces.rematches(), []study.Rematch{tables.rematch()}),
		Sections: []pages.Section{
			readingsSection(), drawn.section(), traces.growthSection(), both.equationsSection(), both.unequalSection(), tables.section(),
		},
	}
}
