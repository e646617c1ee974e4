package cli

import (
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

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
	if err := h.checkFileName("html"); err != nil {
		return err
	}
	file := pageFile(h.value)
	file.flag = "html"
	if err := file.check(cmd.InOrStdin(), others); err != nil {
		return err
	}
	return file.writeBuffered(cmd.Context(), func(w io.Writer) error {
		if err := work(); err != nil {
			return err
		}
		return page(w)
	})
}
