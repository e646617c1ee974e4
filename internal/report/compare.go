package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/schema"
)

// A metric is a quantity that is shown with its change against the baseline.
type metric struct {
	name   string
	of     func(result) float64
	format func(float64) string
}

func wholeNumber(value float64) string { return count(uint64(value)) }

// rankedBy lists the metrics by which policies are ranked, faults first.
var rankedBy = []metric{
	{string(experiments.ByFaults), func(r result) float64 { return float64(r.PageFaults) }, wholeNumber},
	{string(experiments.ByTime), func(r result) float64 { return r.TimeNS }, duration},
	{string(experiments.ByEnergy), func(r result) float64 { return r.EnergyNJ }, energy},
	{string(experiments.ByLifetime), lifeOf, lifetime},
}

// A comparison has a row for each policy, so that more policies make it longer, not wider.
type comparison struct {
	Page
	results []result
	labels  []string
	metrics []metric
}

// Compare sets runs of one system under several policies side by side. The
// first is the baseline; there must be one.
func Compare(results []experiments.Result, disagreements []experiments.Disagreement) string {
	labels, legend := label(results)
	c := comparison{results: results, labels: labels, metrics: rankedBy}
	if !slices.ContainsFunc(results, wears) {
		c.metrics = rankedBy[:len(rankedBy)-1]
	}
	c.Terms(append(setting(results[0]), legend...))

	var totals []series
	for _, m := range c.metrics {
		totals = append(totals, c.withChange(m)...)
	}
	c.policyTable("Totals, and their change against "+labels[0], totals)
	c.paging()
	c.services()
	c.superpages()
	c.processes()
	c.policyTable("Where the time went",
		breakdown(results, func(r result) []part[float64] { return timeParts(r.TimeByCause) }, duration))
	c.wear()
	if len(results) > 1 {
		c.tradeoffs()
		c.rankings()
		c.verdict(disagreements)
		c.pacing()
		c.slowness()
		c.roominess()
	}
	c.notes(c.allNotes())
	return c.finish()
}

func (c *comparison) policyTable(title string, columns []series) {
	c.columns(title, append([]series{append(series{""}, c.labels...)}, columns...))
}

func (c *comparison) withChange(m metric) []series {
	changes := seriesOf("change", c.results, func(r result) string { return change(m.of(r), m.of(c.results[0])) })
	changes[1] = ""
	return []series{seriesOf(m.name, c.results, func(r result) string { return m.format(m.of(r)) }), changes}
}

func (c *comparison) paging() {
	c.policyTable("What each policy knew and did", []series{
		seriesOf("knows", c.results, knows),
		seriesOf("evictions", c.results, func(r result) string { return count(r.Evictions) }),
		seriesOf("migrations", c.results, func(r result) string { return count(r.Migrations) }),
		seriesOf("swap reads", c.results, func(r result) string { return count(r.Swap.Reads) }),
		seriesOf("swap writes", c.results, func(r result) string { return count(r.Swap.Writes) }),
		seriesOf("IPC", c.results, func(r result) string { return optional(r.IPC, figure) }),
	})
}

// allNotes gives each note once, and names its policies unless it holds for all.
func (c *comparison) allNotes() []string {
	var notes []string
	holders := map[string][]string{}
	for i, r := range c.results {
		for _, note := range r.Notes {
			if holders[note] == nil {
				notes = append(notes, note)
			}
			holders[note] = append(holders[note], c.labels[i])
		}
	}
	for i, note := range notes {
		if len(holders[note]) < len(c.results) {
			notes[i] = strings.Join(holders[note], ", ") + ": " + note
		}
	}
	return notes
}

// label names each run by its policy, or by its system if that is a rival. Runs of one policy are numbered, and a
// legend gives the parameters that tell them apart.
func label(results []result) (labels []string, legend []Term) {
	parameters := func(r result) []string {
		_, assignments := schema.SplitSpec(r.Config.Policy)
		return strings.Split(assignments, ",")
	}
	numbers := map[string]int{}
	for _, r := range results {
		if r.System != nil {
			labels = append(labels, *r.System)
			legend = append(legend, Term{"Rival", *r.System + " has " + memoryOf(r) + ", under " + r.Policy})
			continue
		}
		namesakes := slices.DeleteFunc(slices.Clone(results), func(other result) bool { return other.Policy != r.Policy || other.System != nil })
		if len(namesakes) == 1 {
			labels = append(labels, r.Policy)
			continue
		}
		numbers[r.Policy]++
		name := fmt.Sprintf("%s#%d", r.Policy, numbers[r.Policy])
		own := slices.DeleteFunc(parameters(r), func(parameter string) bool {
			return !slices.ContainsFunc(namesakes, func(other result) bool { return !slices.Contains(parameters(other), parameter) })
		})
		labels = append(labels, name)
		legend = append(legend, Term{"Policy", name + " is " + strings.TrimSuffix(r.Policy+":"+strings.Join(own, ","), ":")})
	}
	return labels, legend
}
