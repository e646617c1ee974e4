package textformat

import "github.com/hmsim/hmsim/trace/internal/memref"

var (
	MaxContents = &maxContents
	FormatNames = formatNames
)

func (f *Format) HasShortCut() bool { return f.plain != nil }

// WithoutShortCut calls read while the format has only its parser.
func (f *Format) WithoutShortCut(read func()) {
	plain := f.plain
	defer func() { f.plain = plain }()
	f.plain = nil
	read()
}

// ShortCutLines counts the lines at the front of text that the short cut takes.
func (f *Format) ShortCutLines(text string, options memref.Options) int {
	p := newParser(f, options)
	return f.plain(&p, []byte(text), make([]memref.Ref, 1000)).lines
}

func AdvanceLineNumber(r memref.Reader, lines uint64) { r.(*reader).lineNumber += lines }

func Records(r memref.Reader) uint64 { return r.(*reader).records }
