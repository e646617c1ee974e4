package cli

import (
	"context"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/report"
	"github.com/hmsim/hmsim/internal/report/pages"
	"github.com/hmsim/hmsim/trace"
)

const aboutTraces = `TRACE is a file, plain or compressed, or - for standard input; its format is detected
from its content. Each trace is a process. With no trace, --refs or --workload, a built-in workload runs.`

// A job is what run and compare need to start.
type job struct {
	experiments.Runner
	config config.Config
	traces []trace.Source
}

// simulate prepares a job and calls work, after which the terminal is clear for results.
func simulate(cmd *cobra.Command, system *systemFlags, paths []string, work func(context.Context, job) error) error {
	cfg, err := system.build()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	j := job{config: cfg}
	if j.traces, err = system.referenceString(cfg, paths); err != nil {
		return err
	}
	for i, path := range paths {
		if path == "-" && slices.Contains(paths[:i], path) {
			return input.Errorf("standard input (-) can be only one trace")
		}
		j.traces = append(j.traces, sourceAt(ctx, path, cmd.InOrStdin()))
	}
	status := newStatusLine(cmd.ErrOrStderr())
	defer status.clear()
	j.Warn = status.warn
	if isTerminal(cmd.ErrOrStderr()) {
		j.Progress = status.show
	}
	return work(ctx, j)
}

func sourceAt(ctx context.Context, path string, stdin io.Reader) trace.Source {
	if path == "-" {
		return trace.Stream("stdin", interruptible(ctx, stdin))
	}
	return trace.File(path)
}

// interruptible ends a read that waits for a silent pipe or terminal once ctx is done.
func interruptible(ctx context.Context, r io.Reader) io.Reader {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return r
		}
	}
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(writer, r)
		writer.CloseWithError(err)
	}()
	return reader
}

func runCommand() *cobra.Command {
	var system systemFlags
	var observers observerFlags
	var steps stepsFlag
	var out output
	var html htmlFlag
	cmd := &cobra.Command{
		Use:   "run [TRACE...]",
		Short: "Simulate one system under one policy",
		Long:  "Simulate one system under one policy.\n\n" + aboutTraces,
		Example: `  hmsim run app.trace.gz
  hmsim run app.trace.gz --preset paging --policy lru --set tiers.dram.size=100pages
  hmsim run --workload zipf:pages=2000,writes=0.5 --warmup 10000 --limit 50000 --json
  hmsim run --refs A,B,C,D,A,B,E --frames 3 --policy fifo --show-steps`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			if steps.shown && out.json {
				return input.Errorf("--show-steps prints a table, which cannot be part of --json; give one or the other")
			}
			var result experiments.Result
			files := append([]string{system.file.value, observers.commandLog.value, observers.daisen.value, observers.wearCSV.value}, paths...)
			return html.around(cmd, files, func() error {
				if err := simulate(cmd, &system, paths, func(ctx context.Context, j job) error {
					return observers.watch(cmd, j.Runner, append([]string{system.file.value}, paths...), func(r experiments.Runner) error {
						return steps.watch(cmd, r, func(r experiments.Runner) (err error) {
							result, err = r.Run(ctx, j.config, j.traces...)
							return err
						})
					})
				}); err != nil {
					return err
				}
				return out.write(cmd, result, report.Run(result))
			}, func(w io.Writer) error { return pages.Run(w, result, commandLine(cmd, paths)) })
		},
	}
	system.addPolicyFlag(cmd.Flags())
	system.addFlags(cmd.Flags())
	system.addRefsFlag(cmd.Flags())
	out.addFlag(cmd.Flags())
	html.addFlag(cmd.Flags())
	steps.addFlag(cmd.Flags())
	observers.addFlags(cmd.Flags())
	return cmd
}
