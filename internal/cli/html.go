package cli

import (
	"io"
	"regexp"
	"strings"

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
