package migration

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/internal/lab/papers/recorded"
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/trace"
)

// Banked devices move a block request line by line, which takes the host some fifty times as long as flat ones do.
// So the rematch takes a part of a long block trace.
const (
	rematchDivisor = 10
	rematchLeast   = 25_000
)

// programLimit keeps the unfiltered run of a built-in program to a few seconds.
const programLimit = 1_000_000

// rematchTrials adds the unfiltered run of a built-in program, so that one input goes through the caches.
func rematchTrials(trials []trial) []trial {
	i := slices.IndexFunc(trials, isProgram)
	if i < 0 {
		return trials
	}
	unfiltered := trials[i]
	unfiltered.Input, unfiltered.number = recorded.Trace(strings.TrimSuffix(unfiltered.Name, "-l1")), len(trials)+1
	// The part that is replayed touches fewer pages, so it gets the smallest memory.
	unfiltered.Facts.Level, unfiltered.usual = trace.Processor, unfiltered.small()
	return append(slices.Clone(trials), unfiltered)
}

// rematchLimit is how many references the rematch replays, or 0 for all.
func (t trial) rematchLimit(s study.Setup) uint64 {
	part := max(t.Facts.References/rematchDivisor, rematchLeast)
	if s.Quick {
		part = study.QuickReferences / rematchDivisor
	}
	switch {
	case t.Facts.Level == trace.Block && part < t.Facts.References:
		return part
	case isProgram(t) && t.Facts.Level == trace.Processor:
		return programLimit
	}
	return 0
}

func (t trial) rematchPlans(s study.Setup) []study.Plan {
	flat := t.atUsualSize(t.plan(flatPlan, "The rematch on the paper's system", policies))
	timed := t.atUsualSize(t.plan(timedPlan, "The rematch on the full timed system", policies))
	timed.Preset = "hybrid"
	if t.Facts.Level == trace.Block {
		timed.Set = append(timed.Set, study.Setting{Key: "os.first_touch", Value: "disk"})
	}
	if part := t.rematchLimit(s); part > 0 {
		limit := study.Setting{Key: "trace.limit", Value: strconv.FormatUint(part, 10)}
		flat.Set, timed.Set = append(flat.Set, limit), append(timed.Set, limit)
	}
	return []study.Plan{flat, timed}
}

func (t trial) rematch() study.Rematch {
	flat, timed := t.runs(flatPlan), t.runs(timedPlan)
	comparison := "Four policies in " + framesText(t.usual)
	if len(timed) > 0 && timed[0].Traces[0].CutByLimit {
		comparison += ", first " + study.Number(float64(timed[0].References), 0) + " references"
	}
	return study.Rematch{
		Comparison: comparison, Measure: "PCM writes", Input: t.Label(),
		Contenders: study.Each(policies, func(policy string) study.Contender {
			return study.Contend(policy, flat.By(policy), pcmWrites, timed.By(policy))
		}),
	}
}

func timedSystem(trials []trial) string {
	return "This is the preset hybrid at the same frames: a core, caches, TLBs, banked DDR4 and PCM, swap on NVMe, " +
		"and the cost of each fault and move. Time stamps are ignored." +
		study.Bypasses(study.Each(trials, func(t trial) study.Input { return t.Input }))
}
