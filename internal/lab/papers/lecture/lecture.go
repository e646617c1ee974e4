// Package lecture tries what a lecture on paging says of replacement, page buffering and prefetching.
package lecture

import (
	_ "embed"
	"slices"

	"github.com/hmsim/hmsim/internal/lab/papers/recorded"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
)

//go:embed discussion.txt
var discussion string

// Study returns the study of Sprenkle's lecture.
func Study() study.Study {
	return study.Study{
		Name:       "lecture",
		Summary:    "Reference strings, FIFO's worst case, page buffering and prefetching (Sprenkle)",
		Source:     "Sprenkle, lecture on virtual memory, CSCI 330, 9 December 2015",
		Discussion: discussion,
		BuiltIn:    study.Each([]string{"gzip-l1", "bzip2-l1", "xz-l1", "sqlite-l1"}, recorded.Trace),
		Plans:      plans,
		Analyse:    analyse,
	}
}

func analyse(s study.Setup, results study.Results) study.Findings {
	traces := subjects(s, results)
	return study.Findings{
		Claims:      slices.Concat(replacementClaims(results, traces), bufferingClaims(traces), prefetchClaims(results, traces)),
		TimedSystem: timedSystem(s),
		Rematches:   rematches(results, traces),
		Sections: []pages.Section{
			stringsSection(results), loopSection(results), replacementSection(traces), bufferingSection(traces),
			accuracySection(results, traces), timelinessSection(results), timedSection(traces),
		},
	}
}
