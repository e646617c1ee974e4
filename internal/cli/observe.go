package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/commandlog"
	"github.com/hmsim/hmsim/internal/input"
)

// observerFlags are the flags that watch a run.
type observerFlags struct {
	commandLog, daisen, wearCSV single
	monitor                     bool
}

func (o *observerFlags) addFlags(flags *pflag.FlagSet) {
	flags.Var(&o.commandLog, "command-log", "write every device command to `FILE`, for hmsim check-log")
	flags.Var(&o.daisen, "daisen", "record memory requests in a new `FILE`, for Akita's viewer Daisen")
	flags.Var(&o.wearCSV, "wear-csv", "export the wear counters to `FILE`, a row for each line written")
	flags.BoolVar(&o.monitor, "monitor", false, "serve Akita's live monitor on the loopback interface")
}

// watch calls run with a runner that has the observers.
func (o *observerFlags) watch(cmd *cobra.Command, runner experiments.Runner, inputs []string, run func(experiments.Runner) error) error {
	for _, flag := range []struct {
		name string
		single
	}{{"command-log", o.commandLog}, {"daisen", o.daisen}, {"wear-csv", o.wearCSV}} {
		if flag.given && (flag.value == "" || strings.HasPrefix(flag.value, "-")) {
			return input.Errorf("--%s needs the name of a file, not %q", flag.name, flag.value)
		}
	}
	runner.Daisen = o.daisen.value
	if o.monitor {
		runner.Monitor = func(url string) { say(cmd.ErrOrStderr(), "the monitor is at "+url+" until the run ends") }
	}
	log := &logFile{outputFile: outputFile{"command-log", o.commandLog.value, "command log", beginsWith(commandlog.FirstLine)}}
	if o.commandLog.given {
		if err := log.check(cmd.InOrStdin(), append(inputs, o.daisen.value)); err != nil {
			return err
		}
		runner.CommandLog = log
	}
	if !o.wearCSV.given {
		return errors.Join(run(runner), log.close())
	}
	export := outputFile{"wear-csv", o.wearCSV.value, "export of wear", beginsWith(experiments.WearCSVHeader)}
	if err := export.check(cmd.InOrStdin(), append(inputs, o.daisen.value, o.commandLog.value)); err != nil {
		return err
	}
	return errors.Join(export.writeWhole(cmd.Context(), func(draft io.Writer) error {
		runner.WearCSV = draft
		return run(runner)
	}), log.close())
}

// A logFile is created by its first write, so that a run that cannot start spares the last log.
type logFile struct {
	outputFile
	file *os.File
}

func (l *logFile) Write(p []byte) (int, error) {
	if l.file == nil {
		// The recording for Daisen may have come to be there since.
		if err := l.checkContent(); err != nil {
			return 0, err
		}
		// Opened for reading too, a pipe would never report that its reader has gone.
		file, err := os.OpenFile(l.path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
		if err != nil {
			return 0, input.Errorf("%w", err)
		}
		l.file = file
	}
	return l.file.Write(p)
}

func (l *logFile) close() error {
	if l.file == nil {
		return nil
	}
	return l.file.Close()
}

func checkLogCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check-log FILE",
		Short: "Find timing and state violations in a command log",
		Long: "Find timing and state violations in a log that run --command-log wrote; - is standard input.\n" +
			"The status is 1 if there are any, and 2 if the log is malformed or cut short.",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return input.Errorf("check-log takes one file, not %d", len(args))
			}
			return nil
		},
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
