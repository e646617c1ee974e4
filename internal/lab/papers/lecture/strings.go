package lecture

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/trace"
)

// An exercise is a reference string, whose pages are capital letters, and the frames in which it is shown.
type exercise struct {
	name, letters string
	frames        int
}

var (
	// worstCase is our reading of "FIFO in Action". The slide's text has five pages and four rows, but not in order.
	worstCase = exercise{"fifo-in-action", "ABCDEABCDE", 4}
	// example is how the lecture introduces reference strings. It gives no frames.
	example   = exercise{"abcabcdabce", "ABCABCDABCE", 3}
	exercises = []exercise{worstCase, example}

	stringFrames = []int{example.frames, worstCase.frames}
)

// input is the string as a trace of page numbers.
func (e exercise) input() study.Input {
	return study.Input{Name: e.name, Origin: study.AsInPaper, Content: func() (lines []byte, _ error) {
		for _, letter := range e.letters {
			lines = fmt.Appendf(lines, "%d\n", letter-'A')
		}
		return lines, nil
	}}
}

func (e exercise) refs() string { return strings.Join(strings.Split(e.letters, ""), ",") }

func (e exercise) runs(results study.Results, policy string, frames int) study.Runs {
	return results["strings"].On(e.input()).By(policy).At(sizeKey, study.InPages(frames))
}

// steps replays the string under the config of a run, since a result holds only counts.
func (e exercise) steps(run study.Run) (string, error) {
	source, err := trace.ReferenceString(e.refs())
	if err != nil {
		return "", err
	}
	var text strings.Builder
	table, cfg := report.NewStepTable(&text), run.Config
	cfg.Trace.Format = ""
	_, err = experiments.Runner{Step: table.Add}.Run(context.Background(), cfg, source)
	err = cmp.Or(err, table.Flush())
	return strings.TrimRight(text.String(), "\n"), err
}

func (e exercise) section(results study.Results) pages.Section {
	section := pages.Section{Title: fmt.Sprintf("%s in %d frames", e.refs(), e.frames)}
	section.Prose = []string{fmt.Sprintf("To try a variation: hmsim run --refs %s --frames %d --policy fifo --show-steps", e.refs(), e.frames)}
	for i, policy := range allPolicies {
		for _, run := range e.runs(results, policy, e.frames) {
			text, err := e.steps(run)
			if err != nil {
				text = "The steps cannot be shown: " + err.Error()
			}
			section.Listings = append(section.Listings, pages.Listing{Title: fmt.Sprintf("%s: %d faults", policy, run.PageFaults), Text: text, Folded: i > 0})
		}
	}
	return section
}

func stringsSection(results study.Results) pages.Section {
	table := pages.Table{Title: "Faults", Headings: append([]string{"String", "Frames"}, allPolicies...)}
	for _, e := range exercises {
		for _, frames := range stringFrames {
			table.Rows = append(table.Rows, append([]string{e.refs(), strconv.Itoa(frames)}, study.Each(allPolicies, func(policy string) string {
				return study.Number(e.runs(results, policy, frames).Mean(study.Faults), 0)
			})...))
		}
	}
	return pages.Section{
		Title: "Reference strings", Tables: []pages.Table{table},
		Prose: []string{
			"The table of “FIFO in Action” is garbled in our copy of the slides. Its five pages, its four rows and its caption, that every " +
				"reference misses, can be read. Two passes over A to E in four frames is our reading; FIFO would miss throughout a third too.",
			"The second string is the lecture's example of a reference string, and its frames are our choice. Here random has one seed.",
		},
		Sections: study.Each(exercises, func(e exercise) pages.Section { return e.section(results) }),
	}
}
