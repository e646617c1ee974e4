package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/report"
	"github.com/hmsim/hmsim/internal/report/pages"
)

func reportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "report DIR",
		Short: "Write a sweep's report.html and results.csv",
		Long: "Write DIR/report.html, a page of tables and plots that works offline, and DIR/results.csv,\n" +
			"with a row for each finished run. The sweep need not be complete.",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return input.Errorf("report takes one directory, not %d", len(args))
			}
			return nil
		},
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
	if err := writeBuffered(cmd, table, func(w io.Writer) error { return report.WriteCSV(w, keys, rows) }); err != nil {
		return err
	}
	if err := writeBuffered(cmd, page, swept.Write); err != nil {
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

func writeBuffered(cmd *cobra.Command, file outputFile, write func(io.Writer) error) error {
	return file.writeWhole(cmd.Context(), func(draft io.Writer) error {
		buffer := bufio.NewWriter(draft)
		return cmp.Or(write(buffer), buffer.Flush())
	})
}

// htmlFlag asks for a page beside the usual output.
type htmlFlag struct{ single }

func (h *htmlFlag) addFlag(flags *pflag.FlagSet) {
	flags.Var(&h.single, "html", "also write a page of tables and plots to `FILE`")
}

// around calls work, and then page if the flag was given. A file that cannot be written is refused before the work.
func (h *htmlFlag) around(cmd *cobra.Command, others []string, work func() error, page func(io.Writer) error) error {
	if !h.given {
		return work()
	}
	if h.value == "" || strings.HasPrefix(h.value, "-") {
		return input.Errorf("--html needs the name of a file, not %q", h.value)
	}
	file := pageFile(h.value)
	file.flag = "html"
	if err := file.check(cmd.InOrStdin(), others); err != nil {
		return err
	}
	return writeBuffered(cmd, file, func(w io.Writer) error {
		if err := work(); err != nil {
			return err
		}
		return page(w)
	})
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// commandLine spells out the command for a POSIX shell.
func commandLine(cmd *cobra.Command, paths []string) string {
	words := strings.Fields(cmd.CommandPath())
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			switch flag.NoOptDefVal {
			case "":
				words = append(words, "--"+flag.Name, value)
			case value:
				words = append(words, "--"+flag.Name)
			default:
				words = append(words, "--"+flag.Name+"="+value)
			}
		}
	})
	for _, path := range paths {
		if strings.HasPrefix(path, "-") && path != "-" {
			path = "./" + path
		}
		words = append(words, path)
	}
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
