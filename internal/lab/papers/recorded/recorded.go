// Package recorded holds the traces of real programs on which studies run by default.
package recorded

import (
	"embed"

	"github.com/hmsim/hmsim/internal/lab/study"
)

//go:embed *.hmt
var files embed.FS

// Trace returns the input in this directory's NAME.hmt.
func Trace(name string) study.Input {
	return study.Input{Name: name, Origin: study.Recorded, Content: func() ([]byte, error) { return files.ReadFile(name + ".hmt") }}
}
