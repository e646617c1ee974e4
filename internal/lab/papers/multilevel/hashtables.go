package multilevel

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/report/plots"
	"github.com/hmsim/hmsim/internal/lab/study"
)

const (
	tablePages = 1000
	// tableFrames is the size of the fast and of the medium level, which the workload's defaults fill.
	tableFrames = tablePages / 10
	plain       = "plain"
	manual      = "manual"
)

var (
	// layouts are in the order of section 1.5.
	layouts   = []string{"chain", "parallel", "fill", "dynamic", "known"}
	automatic = []string{levelled, levelledNRU, levelledFIFO}
	moving    = keptFull.readings[1].policy
)

func tableInput(s study.Setup, layout string) study.Input {
	// A quick run must end before its limit, or the layouts would differ in their lookups.
	lookups := study.Pick(s, []int{20_000}, []int{500})[0]
	return study.Input{Name: layout, Origin: study.Synthetic, Workload: fmt.Sprintf("hashtable:layout=%s,pages=%d,ops=%d", layout, tablePages, lookups)}
}

func tablePlans(s study.Setup) (all []study.Plan) {
	for _, on := range []system{flatThree, timedThree} {
		byHand := study.Plan{
			Name: "layouts-" + on.name, About: "The five layouts of a hash table", Preset: on.preset, Policies: []string{manual},
			Inputs: study.Each(layouts, func(layout string) study.Input { return tableInput(s, layout) }),
			Seeds:  study.Pick(s, []int{3}, []int{1})[0],
			Set: slices.Concat(on.set, settings(sizeKeys, sizes(tableFrames, tableFrames, tablePages-2*tableFrames)),
				[]study.Setting{{Key: "trace.warmup", Value: strconv.Itoa(tablePages)}}),
		}
		policies := automatic
		if on.name == flatThree.name {
			byHand.Set = append(byHand.Set, study.Setting{Key: "core.outstanding_misses", Value: strconv.Itoa(levels)})
			policies = slices.Concat(automatic, []string{moving})
		}
		paged := byHand
		paged.Name, paged.About = "paged-"+on.name, "A plain hash table under automatic paging"
		paged.Inputs, paged.Policies = []study.Input{tableInput(s, plain)}, policies
		paged.Set = slices.Concat(byHand.Set, []study.Setting{{Key: tickKey, Value: tick(tableFrames)}})
		all = append(all, byHand, paged)
	}
	return all
}

type hashTables struct{ results study.Results }

var tableLabel = study.Input{Name: "hashtable", Origin: study.Synthetic}.Label()

// runs are those of a layout, or of the plain table under a policy.
func (h hashTables) runs(on system, contender string) study.Runs {
	if slices.Contains(layouts, contender) {
		return h.results["layouts-"+on.name].On(study.Input{Name: contender})
	}
	return rejoined(h.results, "paged-"+on.name).By(contender)
}

func (h hashTables) time(contender string) float64 {
	return h.runs(flatThree, contender).Mean(study.Time)
}

func (h hashTables) claim() study.Claim {
	paging := slices.Min(study.Each(slices.Concat(automatic, []string{moving}), h.time))
	savings := study.Each(layouts, func(layout string) float64 { return study.Saving(h.time(layout), paging) })
	faster := len(study.Filter(savings, func(saving float64) bool { return saving >= study.Negligible }))
	best := slices.Index(savings, slices.Max(savings))
	return study.Claim{
		Text: "A hash table laid out by hand is faster than under automatic paging", Where: "sections 1.5, 1.6", Paper: "argued, not measured",
		Ours:  fmt.Sprintf("true of %d of %d layouts; the best, %s, takes %s time", faster, len(layouts), layouts[best], study.Change(savings[best], "less", "more")),
		Input: tableLabel, Verdict: study.Holds(faster, len(layouts)),
	}
}

func (h hashTables) rematch() study.Rematch {
	return study.Rematch{
		Comparison: "Five layouts and automatic paging", Measure: "time on flat levels", Input: tableLabel,
		Contenders: study.Each(slices.Concat(layouts, automatic), func(name string) study.Contender {
			return study.Contend(name, h.runs(flatThree, name), study.Time, h.runs(timedThree, name))
		}),
	}
}

func (h hashTables) section() pages.Section {
	table := pages.Table{Headings: []string{"Layout or policy", "References", "Latency of a hit (ns)", "Moves", "Time (µs)", "Least (µs)", "Most (µs)", "Time when timed (µs)"}}
	bars := plots.Stacks{X: plots.Axis{Label: "Time (µs)"}, Parts: []string{"time"}}
	inMicroseconds := func(ns float64) string { return study.Number(ns/1000, 0) }
	for _, name := range slices.Concat(layouts, automatic, []string{moving}) {
		runs := h.runs(flatThree, name)
		bySeed := study.Each(runs, func(r study.Run) float64 { return r.TimeNS })
		table.Rows = append(table.Rows, []string{
			name, study.Number(runs.Mean(study.References), 0), study.Number(runs.Mean(hitLatency), 0), study.Number(runs.Mean(moves), 0),
			inMicroseconds(h.time(name)), inMicroseconds(slices.Min(bySeed)), inMicroseconds(slices.Max(bySeed)),
			inMicroseconds(h.runs(timedThree, name).Mean(study.Time)),
		})
		if name != moving {
			bars.Rows, bars.Values = append(bars.Rows, name), append(bars.Values, []float64{h.time(name) / 1000})
		}
	}
	return pages.Section{
		Title: "Hash tables by hand and by paging",
		Prose: []string{
			"The thesis describes five layouts in a sentence each and measures none, so the workload is ours. The layouts run under " +
				"the policy manual, and the automatic policies run one plain table. All make the same lookups, with Zipf popularity, in 1,000 " +
				"pages; the levels hold 100, 100 and 800, so nothing is swapped. Loading the table is not measured. Figures are means over " +
				"seeds, with the least and most time of any seed.",
			"Without faults only relevel=tick moves a page; it is left out of the figure and of the timed runs. On the timed system the core " +
				"overlaps probes that a real program would make in turn, which flatters the layouts with many of them.",
		},
		Figures: []pages.Figure{{Caption: "Time of the hash tables. On flat levels.", Chart: bars}},
		Tables:  []pages.Table{table},
	}
}
