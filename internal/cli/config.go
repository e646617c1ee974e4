package cli

import (
	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/input"
)

func configCommand() *cobra.Command {
	var system systemFlags
	var out output
	cmd := &cobra.Command{
		Use:   "config",
		Short: "Check the configuration and print it as commented TOML, fit for --config",
		Example: `  hmsim config
  hmsim config --preset page-cache --set tiers.dram.size=100pages`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return input.Errorf("config takes only flags, not %q; give a file with --config", args[0])
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := system.build()
			if err != nil {
				return err
			}
			if err := experiments.Check(cfg); err != nil {
				return err
			}
			return out.write(cmd, cfg, cfg.TOML())
		},
	}
	system.addPolicyFlag(cmd.Flags())
	system.addFlags(cmd.Flags())
	out.addFlag(cmd.Flags())
	return cmd
}
