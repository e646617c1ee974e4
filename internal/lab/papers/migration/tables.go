package migration

import (
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
)

func isProgram(t trial) bool { return t.Origin == study.Recorded }

// claimRows keeps the built-in programs in rows of their own, since the paper speaks only of a disk's traces.
func claimRows(trials []trial) []study.Claim {
	disks := study.Filter(trials, func(t trial) bool { return !isProgram(t) })
	rows := study.Each(claims, func(c claim) study.Claim { return c.row(disks) })
	if programs := study.Filter(trials, isProgram); len(programs) > 0 {
		row := fewerWrites.row(programs)
		row.Text = "PCM takes fewer writes than under LRU for programs too, which the paper leaves to future work"
		lines := claim{
			text: "The same, in lines written to the device", where: row.Where, paper: row.Paper,
			judge: func(t trial) finding { return t.usualSaving(pcmLines) },
		}
		rows = append(rows, row, lines.row(programs))
	}
	return rows
}

// row has each trace's figure, never their mean.
func (c claim) row(trials []trial) study.Claim {
	findings := study.Each(trials, c.on)
	return study.Claim{
		Text: c.text, Where: c.where, Paper: c.paper,
		Ours:    strings.Join(study.Each(findings, func(f finding) string { return f.ours }), "; "),
		Input:   study.Labels(study.Each(trials, func(t trial) study.Input { return t.Input })...),
		Verdict: overall(findings),
	}
}

// overall takes each tested trace as a case. One that only has the paper's direction keeps the claim from being reproduced.
func overall(findings []finding) study.Verdict {
	count := map[study.Verdict]int{}
	for _, f := range findings {
		count[f.verdict]++
	}
	verdict := study.Holds(count[study.Reproduced]+count[study.SameDirection], len(findings)-count[study.NotTested])
	if verdict == study.Reproduced && count[study.SameDirection] > 0 {
		return study.SameDirection
	}
	return verdict
}

func traceTables(trials []trial) []pages.Table {
	across := func(first string, cell func(trial) string) []string {
		return append([]string{first}, study.Each(trials, cell)...)
	}
	headings := func(first string) []string { return across(first, func(t trial) string { return t.Name }) }
	against := func(name string, of study.Measure, rival, below string) []string {
		return across(name, func(t trial) string { return study.Change(t.saving(of, rival, usually(t.usual)), below, "more") })
	}
	againstDRAM := func(name string, of study.Measure) []string {
		return across(name, func(t trial) string {
			return study.Change(study.Saving(t.measure(of, proposal, usually(t.usual)), t.dramAlone(of, t.usual)), "less", "more")
		})
	}
	hits := func(policy string) []string {
		return across("Hit ratio of "+policy, func(t trial) string { return study.Percent(t.measure(study.HitRatio, policy, usually(t.usual))) })
	}
	timed := func(name string, of study.Measure) []string {
		return across(name, func(t trial) string {
			runs := t.runs(timedPlan)
			return study.Change(study.Saving(runs.By(proposal).Mean(of), runs.By(lru).Mean(of)), "less", "more")
		})
	}
	figures := pages.Table{Title: "predict-migrate on each trace", Headings: headings("Figure"), Rows: slices.Concat(
		[][]string{
			across("Frames", func(t trial) string { return study.Number(float64(t.usual), 0) }),
			across("Share of writes", func(t trial) string { return study.Percent(t.Facts.WriteShare) }),
			hits(lru), hits(proposal),
		},
		study.Each(rivals, func(rival string) []string { return against("PCM writes against "+rival, pcmWrites, rival, "fewer") }),
		[][]string{
			against("Lines written to PCM against lru", pcmLines, lru, "fewer"),
			against("Counted energy against lru", countedEnergy, lru, "less"), against("Simulated energy against lru", study.Energy, lru, "less"),
			againstDRAM("Counted energy against DRAM alone", countedEnergy), againstDRAM("Simulated energy against DRAM alone", study.Energy),
			timed("Rematch: time against lru", study.Time), timed("Rematch: energy against lru", study.Energy),
		},
	)}
	if len(trials) == 1 {
		return []pages.Table{figures}
	}
	verdicts := pages.Table{Title: "The verdict on each trace", Headings: headings("Claim"), Rows: study.Each(claims, func(c claim) []string {
		return across(c.topic+" ("+c.where+")", func(t trial) string { return string(c.on(t).verdict) })
	})}
	return []pages.Table{verdicts, figures}
}

func framesText(frames int) string { return study.Number(float64(frames), 0) + " frames" }
