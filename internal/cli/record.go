package cli

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/system"
	"github.com/hmsim/hmsim/internal/tracetools/record"
	"github.com/hmsim/hmsim/trace"
)

func recordCommand() *cobra.Command {
	var flags hmtFlags
	cmd := &cobra.Command{
		Use:   "record --out FILE [flags] -- PROGRAM [ARG...]",
		Short: "Trace a program with Valgrind",
		Long: "Run a program under Valgrind, and write its references as hmt.\n" +
			"The program keeps its own input and output. Its children are not traced.",
		Example: `  hmsim record --out ls.hmt -- ls -l
  hmsim record --out gzip.hmt --skip 1e5 --limit 2e7 --filter -- gzip -k some-file`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return input.Errorf("name a program, as in: hmsim record --out ls.hmt -- ls -l")
			}
			if flags.system.file.given && !flags.filter {
				return input.Errorf("--config has no effect on hmsim record without --filter")
			}
			c, err := flags.prepare(cmd, nil, append([]string{"-"}, args...))
			if err != nil {
				return err
			}
			return c.record(cmd, args)
		},
	}
	// Whatever follows the program's name is its own.
	cmd.Flags().SetInterspersed(false)
	flags.addFlags(cmd.Flags())
	return cmd
}

// Finishing is held while a command saves its work, which an interrupt must leave it the time for.
var Finishing sync.RWMutex

// record keeps the trace of a program that fails or is interrupted, which may have taken hours, and still reports that.
func (c *conversion) record(cmd *cobra.Command, args []string) error {
	Finishing.RLock()
	defer Finishing.RUnlock()
	status, began := newStatusLine(cmd.ErrOrStderr()), time.Now()
	c.options.Reading = trace.Options{PageSize: system.PageSize(c.config)}
	recorder := record.Recorder{Options: c.options, Warn: status.warn, Progress: func(record.Progress) {}}
	if isTerminal(status.stderr) {
		recorder.Progress = func(p record.Progress) { status.showText(func() string { return describeRecording(p, began) }) }
	}
	var outcome record.Outcome
	err := c.file.writeWhole(context.WithoutCancel(cmd.Context()), func(draft io.Writer) (err error) {
		defer status.clear()
		program := record.Program{Args: args, Stdin: cmd.InOrStdin(), Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr()}
		outcome, err = recorder.Record(cmd.Context(), program, draft)
		return err
	})
	c.summary = outcome.Summary
	switch written := fmt.Sprintf("%s (%s)", c, describeRecording(outcome.Progress, began)); {
	case err != nil:
		return err
	case outcome.Failure != nil:
		return savedFailure{fmt.Errorf("%w; %s", outcome.Failure, written)}
	case outcome.Stopped:
		say(cmd.ErrOrStderr(), fmt.Sprintf("stopped %s at the limit; %s", args[0], written))
	default:
		say(cmd.ErrOrStderr(), written)
	}
	return nil
}

func describeRecording(p record.Progress, began time.Time) string {
	rate := float64(p.Instructions) / time.Since(began).Seconds()
	return fmt.Sprintf("ran %s, %.1f million a second, %s", counted(p.Instructions, "instruction"), rate/1e6, humanize.IBytes(uint64(p.Size)))
}
