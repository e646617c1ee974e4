package cli

import (
	"context"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
)

type runFlags struct {
	system    systemFlags
	observers observerFlags
	steps     stepsFlag
	out       output
	html      htmlFlag
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run [TRACE...]",
		Short: "Simulate one system under one policy",
		Long:  "Simulate one system under one policy.\n\n" + aboutTraces,
		Example: `  hmsim run app.trace.gz
  hmsim run app.trace.gz --preset paging --policy lru --set tiers.dram.size=100pages
  hmsim run --workload zipf:pages=2000,writes=0.5 --warmup 10000 --limit 50000 --json
  hmsim run --refs A,B,C,D,A,B,E --frames 3 --policy fifo --show-steps`,
		RunE: f.run,
	}
	f.system.addPolicyFlag(cmd.Flags())
	f.system.addFlags(cmd.Flags())
	f.system.addRefsFlag(cmd.Flags())
	f.out.addFlag(cmd.Flags())
	f.html.addFlag(cmd.Flags())
	f.steps.addFlag(cmd.Flags())
	f.observers.addFlags(cmd.Flags())
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, paths []string) error {
	if f.steps.shown && f.out.json {
		return input.Errorf("--show-steps prints a table, which cannot be part of --json; give one or the other")
	}
	inputs := append([]string{f.system.file.value}, paths...)
	var result experiments.Result
	observe := func(ctx context.Context, j job) error {
		defer keepToOneThread(&j.Runner)()
		return f.observers.watch(cmd, j.Runner, inputs, func(r experiments.Runner) error {
			return f.steps.watch(cmd, r, func(r experiments.Runner) (err error) {
				result, err = r.Run(ctx, j.config, j.traces...)
				return err
			})
		})
	}
	work := func() error {
		if err := simulate(cmd, &f.system, paths, observe); err != nil {
			return err
		}
		return f.out.write(cmd, result, report.Run(result))
	}
	page := func(w io.Writer) error { return pages.Run(w, result, commandLine(cmd, paths)) }
	return f.html.around(cmd, slices.Concat(inputs, f.observers.files()), work, page)
}
