// Package migration reruns the experiments of Seok et al. on a page cache in DRAM and PCM.
package migration

import (
	_ "embed"

	"github.com/hmsim/hmsim/internal/lab/papers/recorded"
	"github.com/hmsim/hmsim/internal/lab/study"
)

// The shares of writes in the paper's Table 2.
const (
	financial1Writes = 0.8059
	financial2Writes = 0.1895
)

//go:embed discussion.txt
var discussion string

// Study returns the study of Figures 6 to 13.
func Study() study.Study {
	return study.Study{
		Name:    "migration",
		Summary: "Seok et al.: predict-migrate against LRU, LIRS and CLOCK-Pro, by hit ratio, PCM writes and energy",
		Source: "Seok, Park, Park and Park, Efficient Page Caching Algorithm with Prediction and Migration " +
			"for a Hybrid Main Memory, 2011",
		Discussion: discussion,
		BuiltIn: []study.Input{
			standIn("oltp-write", financial1Writes), standIn("oltp-read", financial2Writes),
			recorded.Trace("sqlite-l1"), recorded.Trace("bzip2-l1"),
		},
		Plans:   plans,
		Analyse: analyse,
	}
}

func analyse(s study.Setup, results study.Results) study.Findings {
	trials := trialsOf(s)
	for i := range trials {
		trials[i].results = results
	}
	return study.Findings{
		Claims:      claimRows(trials),
		Tables:      traceTables(trials),
		TimedSystem: timedSystem(rematchTrials(trials)),
		Rematches:   study.Each(rematchTrials(trials), trial.rematch),
		Sections:    sections(s, trials),
	}
}
