package cli

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/internal/machine/replay/reading"
	"github.com/hmsim/hmsim/trace"
)

// The flags here pose a textbook's exercise: a reference string, a few frames and a table of steps.

const textbookPreset = "paging"

func (s *systemFlags) addRefsFlag(flags *pflag.FlagSet) {
	flags.Var(&s.refs, "refs", "a reference `STRING` in place of a trace, such as \"A B C* A\", where * is a write;\n"+
		"the preset is then "+textbookPreset+" by default")
}

// referenceString returns the trace of --refs, or none.
func (s *systemFlags) referenceString(cfg config.Config, paths []string) ([]trace.Source, error) {
	switch forFiles := reading.Given(cfg.Trace); {
	case !s.refs.given:
		return nil, nil
	case len(paths) > 0:
		return nil, input.Errorf("both --refs and a trace (%s) were given; choose one, and quote a reference string that has blanks", paths[0])
	case len(forFiles) > 0:
		return nil, input.Errorf("%s has no effect on --refs; give one or the other", forFiles[0])
	}
	source, err := trace.ReferenceString(s.refs.value)
	if err != nil {
		return nil, input.Errorf("--refs: %w", err)
	}
	return []trace.Source{source}, nil
}

func (s *systemFlags) setFrames(cfg *config.Config) error {
	if !s.frames.given {
		return nil
	}
	var names []string
	for _, tier := range cfg.Tiers {
		names = append(names, tier.Name)
	}
	counts, err := frameCounts(s.frames)
	if err != nil {
		return err
	}
	if len(counts) != len(names) {
		return input.Errorf("--frames %s: give one number for each tier (%s)", s.frames.value, strings.Join(names, ","))
	}
	for i, frames := range counts {
		if err := cfg.Set("tiers."+names[i]+".size", strconv.FormatUint(frames, 10)+"pages"); err != nil {
			return input.Errorf("--frames: %w", err)
		}
	}
	return nil
}

type stepsFlag struct{ shown bool }

func (s *stepsFlag) addFlag(flags *pflag.FlagSet) {
	flags.BoolVar(&s.shown, "show-steps", false, "print the frames, with R, M and the policy's counters, after each reference")
}

// watch calls run with a runner that prints the steps, up to the last before a failure.
func (s *stepsFlag) watch(cmd *cobra.Command, runner experiments.Runner, run func(experiments.Runner) error) error {
	if !s.shown {
		return run(runner)
	}
	table := report.NewStepTable(cmd.OutOrStdout())
	// A progress bar would draw over the table.
	runner.Step, runner.Progress = table.Add, nil
	return cmp.Or(run(runner), table.Flush())
}
