package cli

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/hmsim/hmsim/internal/base/reference"
)

func TestCommandsPageIsCurrent(t *testing.T) {
	const page = "../../docs/reference/commands.md"
	commands := reference.Header("Command", "Does")
	var flags reference.Shared
	for _, cmd := range withSubcommands(rootCommand()) {
		if cmd.IsAvailableCommand() && !cmd.HasSubCommands() {
			commands += reference.Row(reference.Code(cmd.Parent().CommandPath()+" "+strings.Replace(cmd.Use, " [flags]", "", 1)), cmd.Short)
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			value, usage := pflag.UnquoteUsage(flag)
			flags.Add(strings.TrimPrefix(cmd.CommandPath(), "hmsim "),
				reference.Code(strings.TrimSpace("--"+flag.Name+" "+value)), strings.Join(strings.Fields(usage), " "))
		})
	}
	reference.Hold(t, page, "commands", commands)
	flags.Sort()
	reference.Hold(t, page, "flags", flags.Table("Flag", "Commands", "Meaning"))
}
