// Package amsqm reruns the experiments of Itshak and Wiseman on AMSQM.
package amsqm

import (
	_ "embed"
	"strings"

	"github.com/hmsim/hmsim/internal/lab/papers/recorded"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
)

//go:embed discussion.txt
var discussion string

// Study returns the study.
func Study() study.Study {
	return study.Study{
		Name:       "superpages",
		Summary:    "TLB misses and faults of AMSQM against ARC and CLOCK, alone and in mixes (Itshak and Wiseman)",
		Source:     "Itshak and Wiseman, AMSQM: adaptive multiple super-page queue management, 2009",
		Discussion: discussion,
		BuiltIn:    study.Each([]string{"gzip-l1", "bzip2-l1", "sqlite-l1", "xz-l1", "cc1-l2"}, recorded.Trace),
		Plans:      plans,
		Analyse:    analyse,
	}
}

// An analysis holds the inputs of each experiment beside the results.
type analysis struct {
	study.Setup
	results study.Results
	mixes   []study.Input
}

func analyse(s study.Setup, results study.Results) study.Findings {
	used := withoutSmall(s)
	a := analysis{used, results, mixesOf(used)}
	title := "Each program alone. Counts are those of arc / amsqm / clock."
	if small := study.Filter(s.Inputs, isTooSmall); len(small) > 0 {
		title += " Left out, with too few pages for a superpage of 256 KiB: " + strings.Join(names(small), ", ") + "."
	}
	return study.Findings{
		Claims:      a.claims(),
		Tables:      []pages.Table{a.countTable(title, programsPlan, a.Inputs)},
		TimedSystem: a.timedSystem(),
		Rematches:   a.rematches(),
		Sections:    a.sections(),
	}
}
