package cli

import (
	"bufio"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/slurm"
	"github.com/hmsim/hmsim/internal/sweep"
)

const aboutSweeps = `Simulate a grid of traces, policies, settings and seeds. Run it again to resume. A plan looks like this:

  preset = "page-cache"
  traces = ["a.spc", "b.spc"]        # relative to the plan; or workloads = ["zipf"]
  policies = ["lru", "predict-migrate"]
  seeds = [1, 2, 3]

  [set]
  "trace.limit" = 100000

  [vary]
  "tiers.dram.size" = ["100pages", "400pages"]
  "policy.alpha" = [0.25, 0.5]`

type sweepFlags struct {
	out           single
	jobs          int
	dryRun, slurm bool
	sbatch        []string
}

func sweepCommand() *cobra.Command {
	var f sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep PLAN.toml --out DIR",
		Short: "Simulate a grid of runs, here or on a Slurm cluster",
		Long:  aboutSweeps,
		Args:  f.check,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := sweep.Prepare(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if f.dryRun {
				return listRuns(cmd.OutOrStdout(), s.Manifest, f.out.value)
			}
			return f.execute(cmd, s)
		},
	}
	flags := cmd.Flags()
	flags.Var(&f.out, "out", "keep the results in `DIR`")
	flags.IntVar(&f.jobs, "jobs", 0, "do at most `N` runs at once (default one for each core, or no limit on Slurm)")
	flags.BoolVar(&f.dryRun, "dry-run", false, "check the plan and list its runs")
	flags.BoolVar(&f.slurm, "slurm", false, "submit the runs as job arrays and wait; the nodes must see DIR")
	flags.StringArrayVar(&f.sbatch, "sbatch", nil, "pass an `OPTION` to sbatch, as in --sbatch=--time=30; repeats")
	return cmd
}

func (f *sweepFlags) check(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) != 1:
		return input.Errorf("sweep takes one plan, as in hmsim sweep plan.toml --out results")
	case f.out.value == "" && !f.dryRun:
		return input.Errorf("name a directory for the results with --out")
	case cmd.Flags().Changed("jobs") && f.jobs < 1:
		return input.Errorf("--jobs must be at least 1, not %d", f.jobs)
	case len(f.sbatch) > 0 && !f.slurm:
		return input.Errorf("--sbatch has no effect without --slurm")
	}
	for _, option := range f.sbatch {
		if err := slurm.CheckOption(option); err != nil {
			return input.Errorf("--sbatch: %w", err)
		}
	}
	return nil
}

func (f *sweepFlags) execute(cmd *cobra.Command, s *sweep.Sweep) error {
	stderr := cmd.ErrOrStderr()
	status := newStatusLine(stderr)
	options := sweep.Options{
		Dir: f.out.value, Jobs: f.jobs, Warn: status.warn, Progress: func(int, int) {},
		Failed: func(run sweep.Run, failure sweep.Failure) {
			status.clear()
			say(stderr, fmt.Sprintf("run %s (%s) failed: %s", run.ID, s.Describe(run), failure.Error))
		},
	}
	if isTerminal(stderr) {
		options.Progress = sweepProgress(status)
	}
	if f.slurm {
		options.Slurm = &sweep.SlurmOptions{Sbatch: f.sbatch}
	}
	tally, err := s.Execute(cmd.Context(), options)
	status.clear()
	if err != nil {
		return err
	}
	total := tally.Earlier + tally.Finished + tally.Failed
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Runs in %s: %d finished now, %d earlier, %d failed\n",
		input.Printable(f.out.value), tally.Finished, tally.Earlier, tally.Failed)
	if tally.Failed > 0 {
		return fmt.Errorf("%d of %d runs failed; the same command tries them again", tally.Failed, total)
	}
	return err
}

// sweepProgress takes the runs that are left to be as long as those so far.
func sweepProgress(status *statusLine) func(ended, missing int) {
	var start, shown time.Time
	return func(ended, missing int) {
		label := fmt.Sprintf("%d/%d runs", ended, missing)
		switch {
		case ended == 0:
			start, status.quietUntil = time.Now(), time.Time{}
		case time.Since(shown) < 100*time.Millisecond:
			return
		default:
			left := time.Since(start) / time.Duration(ended) * time.Duration(missing-ended)
			label += fmt.Sprintf(", %v left", left.Round(time.Second))
		}
		shown = time.Now()
		status.show(experiments.Progress{Label: label, Share: float64(ended) / float64(max(missing, 1))})
	}
}

func listRuns(stdout io.Writer, m sweep.Manifest, dir string) error {
	w := bufio.NewWriter(stdout)
	distinct, missing := map[string]bool{}, map[string]bool{}
	for _, run := range m.Runs {
		state := "finished"
		if distinct[run.ID] = true; dir == "" || !sweep.Finished(dir, run.ID) {
			state, missing[run.ID] = "to do", true
		}
		fmt.Fprintf(w, "%s  %-8s  %s\n", run.ID, state, input.Printable(m.Describe(run)))
	}
	fmt.Fprintf(w, "Runs: %d, of which %d to do\n", len(distinct), len(missing))
	return w.Flush()
}

// sweepTaskCommand is what a task of Slurm's runs. Its output is the run's warnings.
func sweepTaskCommand() *cobra.Command {
	return &cobra.Command{
		Use:    sweep.TaskCommand + " FILE",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return sweep.RunTask(cmd.Context(), args[0], func(warning string) { fmt.Fprintln(cmd.OutOrStdout(), warning) })
		},
	}
}
