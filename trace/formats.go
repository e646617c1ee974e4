package trace

import (
	"io"

	"github.com/hmsim/hmsim/trace/internal/formats"
	"github.com/hmsim/hmsim/trace/internal/formats/hmt"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// FormatInfo documents a format of trace files. It is a struct with these fields:
//
//   - Name string is what Options.Format takes.
//   - Description string is one line for people, and its wording may change.
//   - Level Level is the usual one. A csv or hmt trace may have any; see [Info].
type FormatInfo = memref.FormatInfo

// Formats lists the formats that can be read, by name.
func Formats() []FormatInfo { return formats.List() }

// CheckFormat reports a name that Options.Format would not accept. The empty
// name is valid, and asks for detection.
func CheckFormat(name string) error { return formats.Check(name) }

// A Writer writes a trace in the hmt format, in constant memory. It has these methods:
//
//   - Write(refs []Ref) error appends references. After an error the trace can no
//     longer be completed.
//   - Close() error marks the trace as complete, so do not call it if the source
//     failed: readers refuse a trace without the mark. It does not close the io.Writer.
type Writer = hmt.Writer

// NewWriter starts an hmt trace on w. info is that of the Reader whose
// references will be written, and options are those that opened it; only
// PageSize and Clock matter.
//
// Cycles stay cycles, so the result serves any clock. The page sizes that it
// serves follow from info.Addressing, and a reader refuses the others:
//   - ByPages: all.
//   - ByBytes: all, but at the level Block only those up to options.PageSize, as
//     requests cannot be joined again. With MaxSize, that is all.
//   - ForOnePageSize, and ByPages with pins: only options.PageSize.
func NewWriter(w io.Writer, info Info, options Options) (*Writer, error) {
	options, err := resolve(options)
	if err != nil {
		return nil, err
	}
	return hmt.NewWriter(w, info, options)
}
