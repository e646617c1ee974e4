package cli

import "github.com/spf13/cobra"

func traceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trace",
		Short: "Describe or convert a trace",
		Example: `  hmsim trace info app.trace.gz
  hmsim trace convert app.trace.gz --out app.hmt`,
		Args: knownCommand,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(infoCommand(), convertCommand())
	return cmd
}
