package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/observe/commandlog"
)

func checkLogCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check-log FILE",
		Short: "Find timing and state violations in a command log",
		Long: "Find timing and state violations in a log that run --command-log wrote; - is standard input.\n" +
			"The status is 1 if there are any, and 2 if the log is malformed or cut short.",
		Example: `  hmsim run --preset ddr4-2400 --limit 10000 --command-log commands.log
  hmsim check-log commands.log`,
		Args: oneArgument("one file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			log, name := cmd.InOrStdin(), "stdin"
			if args[0] != "-" {
				file, err := os.Open(args[0])
				if err != nil {
					return input.Errorf("%w", err)
				}
				defer file.Close()
				log, name = file, args[0]
			}
			// Hiding that it is a file lets Ctrl-C end the reading of a long one too.
			report, err := commandlog.Check(interruptible(cmd.Context(), struct{ io.Reader }{log}), name)
			return printVerdict(cmd.OutOrStdout(), report, err)
		},
	}
}

func printVerdict(out io.Writer, report commandlog.Report, failure error) error {
	var text strings.Builder
	for _, violation := range report.First {
		fmt.Fprintln(&text, violation)
	}
	if unlisted := report.Violations - uint64(len(report.First)); unlisted > 0 {
		fmt.Fprintf(&text, "and %d more\n", unlisted)
	}
	verdict := fmt.Sprintf("commands: %d, violations: %d", report.Commands, report.Violations)
	switch {
	case failure != nil:
	case report.Violations > 0:
		failure = errors.New(verdict)
	default:
		fmt.Fprintln(&text, verdict)
	}
	_, err := io.WriteString(out, text.String())
	return errors.Join(failure, err)
}
