package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// A topic is something to list. Its function describes the items on a page, and returns them for JSON.
type topic struct {
	name string
	list func(*report.Page) any
}

var topics = []topic{
	{"policies", listPolicies}, {"presets", listPresets}, {"devices", listDevices},
	{"formats", listFormats}, {"workloads", listWorkloads},
}

func listCommand() *cobra.Command {
	var out output
	var names []string
	for _, t := range topics {
		names = append(names, t.name)
	}
	cmd := &cobra.Command{
		Use:   "list " + strings.Join(names, "|"),
		Short: "Show the policies, presets, devices, formats or workloads that there are",
		Example: `  hmsim list policies
  hmsim list devices --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return input.Errorf("list takes one of %s", strings.Join(names, ", "))
			}
			i := slices.Index(names, strings.ToLower(args[0]))
			if i < 0 {
				return input.Unknown("list", args[0], names)
			}
			var page report.Page
			items := topics[i].list(&page)
			return out.write(cmd, items, page.String())
		},
	}
	out.addFlag(cmd.Flags())
	return cmd
}

// entry adds a name, indented paragraphs about it, and its parameters.
func entry(page *report.Page, name string, parameters []schema.Parameter, paragraphs ...string) {
	page.Break()
	page.Prose("", name)
	for _, paragraph := range paragraphs {
		page.Prose("  ", paragraph)
	}
	var terms []report.Term
	for _, p := range parameters {
		if p.Limits != "" {
			p.Doc += " (" + p.Limits + ")"
		}
		terms = append(terms, report.Term{Name: "    " + p.Key + "=" + p.Default, Text: p.Doc})
	}
	page.Terms(terms)
}

func listPolicies(page *report.Page) any {
	all := policies.All()
	for _, p := range all {
		paragraphs := []string{p.Summary}
		if p.Source != "" {
			paragraphs = append(paragraphs, "Source: "+p.Source)
		}
		entry(page, fmt.Sprintf("%s (knows %v)", p.Name, p.Knows), p.Parameters, paragraphs...)
	}
	return all
}

func listWorkloads(page *report.Page) any {
	all := trace.Workloads()
	for _, w := range all {
		entry(page, w.Name, w.Parameters, w.Description)
	}
	return all
}

func listDevices(page *report.Page) any {
	all := config.Library()
	for _, d := range all {
		entry(page, fmt.Sprintf("%s (%s)", d.Name, d.Kind), nil, d.Description, "Source: "+d.Source, "Evidence: "+d.Evidence)
	}
	return all
}

func listPresets(page *report.Page) any {
	all := config.Presets()
	var terms []report.Term
	for _, p := range all {
		terms = append(terms, report.Term{Name: p.Name, Text: p.Description + ". Tiers: " + strings.Join(p.Tiers, ", ")})
	}
	page.Terms(terms)
	return all
}

func listFormats(page *report.Page) any {
	all := trace.Formats()
	var terms []report.Term
	for _, f := range all {
		terms = append(terms, report.Term{Name: f.Name, Text: fmt.Sprintf("%s (%s level)", f.Description, f.Level)})
	}
	page.Terms(terms)
	return all
}
