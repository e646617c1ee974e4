package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/replay/reading"
	"github.com/hmsim/hmsim/internal/tracetools/record"
	"github.com/hmsim/hmsim/trace"
)

func recordCommand() *cobra.Command {
	var flags hmtFlags
	cmd := &cobra.Command{
		Use:   "record --out FILE [flags] -- PROGRAM [ARG...]",
		Short: "Trace a program with Valgrind",
		Long: "Run a program under Valgrind's lackey tool, and write its references as hmt.\n" +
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

// record keeps the trace of a program that fails, which may have taken hours, and still reports the failure.
func (c *conversion) record(cmd *cobra.Command, args []string) error {
	reading.Clear(&c.config.Trace)
	c.config.Trace.Format = "lackey"
	var ending error
	var stopped bool
	err := c.file.writeWhole(cmd.Context(), func(draft io.Writer) error {
		program, err := record.Start(cmd.Context(), record.Program{
			Args: args, Stdin: cmd.InOrStdin(), Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr(),
		})
		if err != nil {
			return err
		}
		defer program.Close()
		// A progress bar would draw over the program's output.
		err = c.write(cmd.Context(), draft, trace.Stream("Valgrind's log", program), nil)
		if stopped = !program.Ended(); stopped {
			return err
		}
		ending = program.Wait()
		if err != nil || errors.Is(ending, record.ErrInterrupted) {
			return cmp.Or(ending, err)
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case ending != nil:
		return fmt.Errorf("%w; %s", ending, c)
	case stopped:
		say(cmd.ErrOrStderr(), fmt.Sprintf("stopped %s at the limit; %s", args[0], c))
	default:
		say(cmd.ErrOrStderr(), c.String())
	}
	return nil
}
