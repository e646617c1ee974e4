package lecture

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/quantity"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/report/plots"
	"github.com/hmsim/hmsim/internal/lab/study"
)

var percentUnits = quantity.Units{{Name: "%", Size: 0.01}}

// curve draws a measure of some runs against a varied key, whose values are numbers or numbers of pages.
func curve(name string, runs study.Runs, key string, of study.Measure) plots.Series {
	return plots.Series{Name: name, Points: study.Each(runs, func(r study.Run) plots.Point {
		x, _ := strconv.ParseFloat(strings.TrimSuffix(r.Values[key], "pages"), 64)
		return plots.Point{X: x, Y: of(r.Result)}
	})}
}

func figure(caption string, x, y plots.Axis, series ...plots.Series) pages.Figure {
	return pages.Figure{Caption: caption, Chart: study.Lines(x, y, series)}
}

func bySize(caption string, y plots.Axis, runs study.Runs, of study.Measure) pages.Figure {
	return figure(caption, plots.Axis{Label: "Frames", FromZero: true}, y, study.Each(allPolicies, func(policy string) plots.Series {
		return curve(policy, runs.By(policy), sizeKey, of)
	})...)
}

// counts has a cell for each measure of some runs, and percents likewise.
func counts(runs study.Runs, measures ...study.Measure) []string {
	return study.Each(measures, func(of study.Measure) string { return study.Number(runs.Mean(of), 0) })
}

func percents(runs study.Runs, measures ...study.Measure) []string {
	return study.Each(measures, func(of study.Measure) string { return study.Percent(runs.Mean(of)) })
}

func milliseconds(runs study.Runs) []string {
	return []string{study.Number(runs.Mean(study.Time)/1e6, 1)}
}

func loopSection(results study.Results) pages.Section {
	return pages.Section{
		Title: "FIFO's worst case",
		Prose: []string{fmt.Sprintf("Ten passes over %d pages. With even one frame too few, FIFO, LRU and CLOCK evict each page before "+
			"its turn comes again. The timed system has %d frames.", loopPages, loopFrames)},
		Figures: []pages.Figure{bySize("Faults on a loop.", plots.Axis{Label: "References that fault", Units: percentUnits, FromZero: true}, results["loop"], faultRate)},
	}
}

func replacementSection(traces []subject) pages.Section {
	return pages.Section{
		Title: "Replacement",
		Prose: []string{fmt.Sprintf("The lecture's system is the preset paging: one memory and a hard disk, without caches or TLB. Memory holds a share "+
			"of each trace's footprint, but at least %d frames. Each trace at each size is a case of the claims, unless the policies that they "+
			"compare fault alike or write nothing. Second chance is clock. Time stamps are ignored, and a block trace reads even a new page from the disk.", leastFrames)},
		Figures: study.Each(traces, func(t subject) pages.Figure {
			return bySize("Faults of "+t.Name+".", plots.Axis{Label: "Faults", LogBeyond: 10}, t.results[t.planName(plain, "policies")], study.Faults)
		}),
	}
}

func bufferingSection(traces []subject) pages.Section {
	table := pages.Table{Headings: []string{"Trace", "Frames", "In the pool", "Faults", "Pages read again", "Writes to swap", "Writes at fault time", "Time (ms)"}}
	for _, t := range traces {
		for _, pool := range slices.Concat([]int{0}, t.pools) {
			runs := t.pooling(plain, pool)
			table.Rows = append(table.Rows, slices.Concat(
				[]string{t.Name, strconv.Itoa(t.frames), strconv.Itoa(pool)}, counts(runs, study.Faults, reloads, swapWrites, forcedWrites), milliseconds(runs)))
		}
	}
	return pages.Section{
		Title: "Page buffering", Tables: []pages.Table{table},
		Prose: []string{"FIFO evicts into a pool, which is taken from the same frames: a quarter of the footprint. A fault on a pooled page " +
			"needs no disk. Modified pages in the pool are written whenever the disk is idle. Each trace with each pool is a case of the claims."},
		Notes: []string{"A write ahead of need is not free. A fault that comes meanwhile waits for the disk, and the page may be taken back and modified again."},
	}
}

func accuracySection(results study.Results, traces []subject) pages.Section {
	onPatterns := pages.Table{Title: "Patterns", Headings: []string{"Pattern", "Prefetcher, 4 pages at a time", "Prefetched", "Accuracy", "Coverage"}}
	for _, run := range results["patterns"] {
		one := study.Runs{run}
		onPatterns.Rows = append(onPatterns.Rows, slices.Concat([]string{run.Input, run.Values[kindKey]}, counts(one, prefetched), percents(one, accuracy, coverage)))
	}
	onTraces := pages.Table{Title: "Traces", Headings: []string{
		"Trace", "Prefetcher", "Accuracy", "Coverage", "Late", "Misses", "By pollution", "Pages loaded", "Time (ms)",
	}}
	for _, t := range traces {
		for _, p := range noneAndPrefetchers {
			runs := t.prefetching(plain, p)
			onTraces.Rows = append(onTraces.Rows, slices.Concat(
				[]string{t.Name, p.name}, percents(runs, accuracy, coverage, lateShare), counts(runs, misses, pollution, loads), milliseconds(runs)))
		}
	}
	return pages.Section{
		Title: "Prefetch accuracy", Tables: []pages.Table{onPatterns, onTraces},
		Prose: []string{
			"Accuracy is the share of prefetched pages that are used, and coverage the share of the pages needed that a prefetch had asked for. " +
				"A miss is a fault that has to load its page. A late prefetch is used before it has arrived, and is no miss. " +
				"Prefetching counts as working if its coverage is over half.",
			"The traces run under CLOCK in a quarter of their footprint, and the claims are judged on prefetching the next page. The buffer takes " +
				"a tenth of those frames. It evicts no page in use, and so cannot pollute; its cost shows in the misses.",
		},
	}
}

func timelinessSection(results study.Results) pages.Section {
	byDistance := func(caption string, y plots.Axis, of study.Measure) pages.Figure {
		return figure(caption, plots.Axis{Label: "Distance (pages)", LogBeyond: 10}, y, study.Each(distancePolicies, func(policy string) plots.Series {
			return curve(policy, results["distance"].By(policy), distanceKey, of)
		})...)
	}
	perPage := func(r *experiments.Result) float64 { return study.Ratio(r.TimeNS/1000, study.References(r)) }
	return pages.Section{
		Title: "Prefetch timeliness",
		Prose: []string{
			fmt.Sprintf("A program reads %s pages in order from an NVMe drive into %d frames, and computes for %d us on each. "+
				"The kernel prefetches one page at a time, some distance ahead. The claim holds if under CLOCK at least half are late at a distance of %d, "+
				"most are in time and used at %d, and most are unused at %d.", study.Number(streamPages, 0), streamFrames, stepMicroseconds, tooNear, farEnough, tooFar),
			"A prefetched page has R clear, so CLOCK's hand takes it ahead of older pages that were used. FIFO keeps it as long as any other.",
		},
		Figures: []pages.Figure{
			byDistance("Late prefetches by distance.", plots.Axis{Label: "Late, of those used", Units: percentUnits, FromZero: true}, lateShare),
			byDistance("Accuracy by distance. Prefetches beyond the last page are never used.", plots.Axis{Label: "Accuracy", Units: percentUnits, FromZero: true}, accuracy),
			byDistance("Time by distance.", plots.Axis{Label: "Time for each page (us)", FromZero: true}, perPage),
		},
	}
}
