package cli

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/lab/papers"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/internal/lab/sweep"
)

type reproduceFlags struct {
	executionFlags
	system systemFlags
	quick  bool
}

func reproduceCommand() *cobra.Command {
	var f reproduceFlags
	var list report.Page
	list.Terms(study.Each(papers.All(), func(s study.Study) report.Term { return report.Term{Name: "  " + s.Name, Text: s.Summary} }))
	cmd := &cobra.Command{
		Use:   "reproduce STUDY --out DIR [TRACE...]",
		Short: "Rerun a paper's experiments, and then again with timing",
		Long: "Rerun a paper's experiments on built-in data or on your traces, judge its claims, and see whether its winner\n" +
			"still wins on the full timed system. Run it again to resume. The studies:\n\n" + strings.TrimRight(list.String(), "\n"),
		Example: `  hmsim reproduce read-write --out read-write
  hmsim reproduce migration --out trial --quick a.spc b.spc`,
		RunE: f.run,
	}
	f.addFlags(cmd.Flags())
	cmd.Flags().BoolVar(&f.quick, "quick", false, "try the study out, with few and short runs")
	f.system.addReadingFlags(cmd.Flags())
	f.system.addShortcut(cmd.Flags(), "limit", "trace.limit", "replay at most `N` references of each trace")
	cmd.Flags().StringArrayVar(&f.system.assignments, "set", nil, "set `KEY=VALUE` in every plan; repeats")
	return cmd
}

func (f *reproduceFlags) run(cmd *cobra.Command, args []string) error {
	chosen, err := chooseStudy(args)
	if err != nil {
		return err
	}
	if err := f.check(cmd); err != nil {
		return err
	}
	dir := f.out.value
	options := study.Options{Dir: dir, Traces: args[1:], Quick: f.quick}
	if err := f.addSettings(&options); err != nil {
		return err
	}
	page, table := pageFile(filepath.Join(dir, "report.html")), resultsFile(dir)
	findings := outputFile{path: filepath.Join(dir, "findings.md"), kind: "list of findings", isKind: beginsWith(study.MarkdownMark)}
	for _, file := range []outputFile{page, table, findings} {
		if err := file.checkContent(); err != nil {
			return err
		}
	}
	matters := newsAbout(slices.Concat(options.Reading, options.Set))
	options.Execute = func(_ context.Context, s *sweep.Sweep, dir string) error {
		tally, err := f.execute(cmd, s, dir, matters)
		if err != nil {
			return err
		}
		return failuresOf(tally)
	}
	outcome, err := chosen.Run(cmd.Context(), options)
	if err != nil {
		return err
	}
	keys, rows := outcome.Rows()
	if err := table.writeBuffered(cmd.Context(), func(w io.Writer) error { return report.WriteCSV(w, keys, rows) }); err != nil {
		return err
	}
	if err := findings.writeBuffered(cmd.Context(), func(w io.Writer) error { _, err := io.WriteString(w, outcome.Markdown()); return err }); err != nil {
		return err
	}
	if err := page.writeBuffered(cmd.Context(), func(w io.Writer) error { return outcome.WriteHTML(w, commandLine(cmd, args)) }); err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%sThe figures are in %s, and the %d runs in %s.\n",
		outcome.Text(), input.Printable(page.path), len(rows), input.Printable(table.path))
	return err
}

// newsAbout passes each warning once, unless it is only about settings that the study made and the user did not.
func newsAbout(given []study.Setting) func(warning string) bool {
	warned := map[string]bool{}
	return func(warning string) bool {
		keys, _, aboutSettings := strings.Cut(warning, " had no effect")
		isGiven := func(s study.Setting) bool { return slices.Contains(strings.Split(keys, ", "), s.Key) }
		if warned[warning] || (aboutSettings && !slices.ContainsFunc(given, isGiven)) {
			return false
		}
		warned[warning] = true
		return true
	}
}

func chooseStudy(args []string) (study.Study, error) {
	all := papers.All()
	names := study.Each(all, func(s study.Study) string { return s.Name })
	if len(args) == 0 {
		return study.Study{}, input.Errorf("name a study: %s", strings.Join(names, ", "))
	}
	i := slices.Index(names, args[0])
	if i < 0 {
		return study.Study{}, input.Unknown("study", args[0], names)
	}
	return all[i], nil
}

func (f *reproduceFlags) addSettings(options *study.Options) error {
	for _, assignment := range f.system.assignments {
		_, value, err := splitAssignment(assignment)
		if err != nil {
			return err
		}
		options.Set = append(options.Set, study.Setting{Key: keyOf(assignment), Value: value})
	}
	for _, flag := range f.system.shortcuts {
		switch setting := (study.Setting{Key: flag.key, Value: flag.value}); {
		case !flag.given:
		case !slices.Contains(readingKeys, flag.key):
			options.Set = append(options.Set, setting)
		case len(options.Traces) == 0:
			return input.Errorf("--%s has no effect without traces of your own", flag.name)
		default:
			options.Reading = append(options.Reading, setting)
		}
	}
	return nil
}
