package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hmsim/hmsim/internal/base/input"
)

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
