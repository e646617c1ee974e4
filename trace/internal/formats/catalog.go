// Package formats lists the formats of trace files, and picks the reader for a file's content.
//
// A format is a file in textformat or in binaryformat, with a place in that package's All.
// Our own, hmt, has a package to itself.
package formats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/trace/internal/formats/binaryformat"
	"github.com/hmsim/hmsim/trace/internal/formats/columns"
	"github.com/hmsim/hmsim/trace/internal/formats/hmt"
	"github.com/hmsim/hmsim/trace/internal/formats/textformat"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// binaryFormats is in the order of detection.
var binaryFormats = slices.Concat([]*binaryformat.Format{&hmt.Format}, binaryformat.All)

func findBinaryFormat(name string) *binaryformat.Format {
	for _, f := range binaryFormats {
		if strings.EqualFold(f.Name, name) {
			return f
		}
	}
	return nil
}

// List returns the formats that can be read, by name.
func List() []memref.FormatInfo {
	var list []memref.FormatInfo
	for _, f := range textformat.All {
		list = append(list, f.FormatInfo)
	}
	for _, f := range binaryFormats {
		list = append(list, f.FormatInfo)
	}
	slices.SortFunc(list, func(a, b memref.FormatInfo) int { return strings.Compare(a.Name, b.Name) })
	return list
}

// Check reports a name that is neither empty nor that of a format.
func Check(name string) error {
	if name == "" || findBinaryFormat(name) != nil || textformat.Find(name) != nil {
		return nil
	}
	var names []string
	for _, f := range List() {
		names = append(names, f.Name)
	}
	return input.Unknown("trace format", name, names)
}

// Resolve checks the options that say how to read a file, and fills in the format that they imply.
func Resolve(o memref.Options) (memref.Options, error) {
	if o.Columns != "" {
		if o.Format = cmp.Or(o.Format, textformat.CSV); !strings.EqualFold(o.Format, textformat.CSV) {
			return o, input.Errorf("columns can be named only for the format csv, not for %q", o.Format)
		}
		if _, err := columns.Parse(o.Columns); err != nil {
			return o, err
		}
	}
	return o, Check(o.Format)
}
