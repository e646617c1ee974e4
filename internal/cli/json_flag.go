package cli

import (
	"encoding/json"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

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
