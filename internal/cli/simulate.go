package cli

import (
	"context"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/input"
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

// keepToOneThread confines the process from a single run's first references on, until restore is called.
// A run is one goroutine. With a processor to spare, Go wakes another thread each time that it preempts
// the run, which takes about a twelfth of the CPU time on a virtual machine.
func keepToOneThread(r *experiments.Runner) (restore func()) {
	show, before, confined := r.Progress, runtime.GOMAXPROCS(0), false
	r.Progress = func(progress experiments.Progress) {
		if !confined && progress.References > 0 {
			confined = true
			runtime.GOMAXPROCS(1)
		}
		if show != nil {
			show(progress)
		}
	}
	return func() { runtime.GOMAXPROCS(before) }
}
