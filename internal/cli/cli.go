// Package cli is the command line.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hmsim/hmsim/internal/input"
)

// Exit statuses.
const (
	statusDone     = 0
	statusFailed   = 1
	statusBadInput = 2
)

// Run carries out a command line, without the program's name, and returns the exit status.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := rootCommand()
	// Given nil, cobra would read the process's arguments.
	root.SetArgs(append([]string{}, args...))
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	status := statusFailed
	switch {
	case err == nil:
		return statusDone
	case ctx.Err() != nil:
		err = errors.New("interrupted")
	case errors.Is(err, input.ErrBad):
		status = statusBadInput
	}
	say(stderr, err.Error())
	return status
}

// say writes a message as one line, whatever it quotes.
func say(stderr io.Writer, message string) { fmt.Fprintln(stderr, "hmsim:", input.Printable(message)) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "hmsim",
		Short: "What a page policy costs in time, energy and wear on a hybrid DRAM and PCM memory",
		Example: `  hmsim compare app.trace.gz
  hmsim run app.trace.gz --policy lru
  hmsim list policies
  hmsim help sweep`,
		Version:           versionLine(),
		Args:              knownCommand,
		RunE:              func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.SetFlagErrorFunc(flagError)
	root.SetVersionTemplate("{{.Version}}\n")
	// Cobra's own flag would also claim -v.
	root.Flags().Bool("version", false, "print the version")
	root.AddCommand(runCommand(), compareCommand(), sweepCommand(), sweepTaskCommand(), reportCommand(), reproduceCommand(),
		recordCommand(), traceCommand(), listCommand(), configCommand(), checkLogCommand())
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		cmd.Flags().SortFlags = false
		if cmd.Name() == "help" {
			cmd.Example = "  hmsim help trace convert"
			cmd.Args = func(_ *cobra.Command, args []string) error { return knownCommand(root, args) }
		}
	}
	return root
}

func knownCommand(root *cobra.Command, args []string) error {
	var names []string
	for _, cmd := range root.Commands() {
		if !cmd.Hidden {
			names = append(names, cmd.Name())
		}
	}
	if len(args) == 0 || slices.Contains(names, args[0]) {
		return nil
	}
	return input.Unknown("command", args[0], names)
}

// oneArgument is for a command that takes just one, which is described as in "one file".
func oneArgument(description string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return input.Errorf("%s takes %s, not %d", strings.TrimPrefix(cmd.CommandPath(), "hmsim "), description, len(args))
		}
		return nil
	}
}

func flagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return input.Errorf("%w; see %s --help", err, cmd.CommandPath())
	}
	if cmd.HasSubCommands() {
		// The flag may be right, and the command before it misspelt.
		if err := knownCommand(cmd, cmd.Flags().Args()); err != nil {
			return err
		}
		return input.Errorf("%w; begin with a command, which %s --help lists", err, cmd.CommandPath())
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
	return input.Unknown("flag", "--"+unknown.GetSpecifiedName(), names)
}

// output is the choice between text and JSON.
type output struct{ json bool }

func (o *output) addFlag(flags *pflag.FlagSet) { flags.BoolVar(&o.json, "json", false, "print JSON") }

// write prints the value as JSON, or else the text.
func (o *output) write(cmd *cobra.Command, value any, text string) error {
	if !o.json {
		_, err := io.WriteString(cmd.OutOrStdout(), text)
		return err
	}
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
