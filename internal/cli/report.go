package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
)

func reportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "report DIR",
		Short: "Write a sweep's report.html and results.csv",
		Long: "Write DIR/report.html, a page of tables and plots that works offline, and DIR/results.csv,\n" +
			"with a row for each finished run. The sweep need not be complete.",
		Example: `  hmsim sweep plan.toml --out results
  hmsim report results`,
		Args: oneArgument("one directory"),
		RunE: func(cmd *cobra.Command, args []string) error { return writeReport(cmd, args[0]) },
	}
}

func writeReport(cmd *cobra.Command, dir string) error {
	swept, err := pages.Open(dir)
	if err != nil {
		return err
	}
	page, table := pageFile(filepath.Join(dir, "report.html")), resultsFile(dir)
	if err := cmp.Or(page.checkContent(), table.checkContent()); err != nil {
		return err
	}
	keys, rows := swept.Rows()
	if err := table.writeBuffered(cmd.Context(), func(w io.Writer) error { return report.WriteCSV(w, keys, rows) }); err != nil {
		return err
	}
	if err := page.writeBuffered(cmd.Context(), swept.Write); err != nil {
		return err
	}
	finished, failed, missing := swept.Count()
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s and %s. Runs: %d finished, %d failed, %d missing.\n",
		input.Printable(page.path), input.Printable(table.path), finished, failed, missing)
	return err
}

func resultsFile(dir string) outputFile {
	return outputFile{"", filepath.Join(dir, "results.csv"), "table of results", isResultsCSV}
}

func isResultsCSV(content io.Reader) bool {
	header, _ := bufio.NewReader(content).ReadString('\n')
	return strings.HasPrefix(header, "id,trace,policy_spec,seed")
}

func pageFile(path string) outputFile {
	return outputFile{"", path, "report", beginsWith(pages.FirstLine)}
}
