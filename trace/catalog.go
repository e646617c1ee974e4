package trace

import (
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
)

// FormatInfo documents a format of trace files.
type FormatInfo struct {
	// Name is what Options.Format takes.
	Name string `json:"name"`
	// Description is one line for people, and its wording may change.
	Description string `json:"description"`
	// Level is the usual one. A csv or hmt trace may have any; see Info.Level.
	Level Level `json:"level"`
}

// A format is a text layout with one record on each line.
type format struct {
	FormatInfo
	addressing Addressing
	// example is a valid record.
	example string
	// parse reads the fields of one record and emits its references.
	parse func(*parser)
	// plain, if set, is a faster way through the usual lines.
	plain plainReader
	// doubt, if set, says why a sample that parses may still be something else.
	doubt func(trial) string
}

// Formats lists the formats that can be read, by name.
func Formats() []FormatInfo {
	var list []FormatInfo
	for _, f := range formats {
		list = append(list, f.FormatInfo)
	}
	for _, f := range binaryFormats {
		list = append(list, f.FormatInfo)
	}
	slices.SortFunc(list, func(a, b FormatInfo) int { return strings.Compare(a.Name, b.Name) })
	return list
}

// CheckFormat reports a name that Options.Format would not accept. The empty
// name is valid, and asks for detection.
func CheckFormat(name string) error {
	_, err := findFormat(name)
	return err
}

// findFormat returns a text format, or nil for the empty name and a binary format.
func findFormat(name string) (*format, error) {
	if name == "" || findBinaryFormat(name) != nil {
		return nil, nil
	}
	for _, f := range formats {
		if strings.EqualFold(f.Name, name) {
			return f, nil
		}
	}
	var names []string
	for _, f := range Formats() {
		names = append(names, f.Name)
	}
	return nil, input.Unknown("trace format", name, names)
}

func formatNames(list []*format) []string {
	names := make([]string, len(list))
	for i, f := range list {
		names[i] = f.Name
	}
	return names
}

func (f *format) info() Info {
	return Info{Format: f.Name, Level: f.Level, Addressing: f.addressing}
}
