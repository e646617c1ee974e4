package cli

import (
	"errors"

	"github.com/spf13/cobra"
)

func reportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "report DIR",
		Short: "Write a sweep's report.html and results.csv",
		RunE:  func(*cobra.Command, []string) error { return errors.New("report is not implemented yet") },
	}
}
