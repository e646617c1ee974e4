package lexer

import (
	"bytes"
	"fmt"
	"io"

	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// MaxLine is the longest line with its line end, and the size of the buffer.
const MaxLine = 64 * units.KiB

// A LineBuffer hands out text in blocks of whole lines. Each block ends in a
// line end, so a parser finds the end of a line in the pass that reads it.
type LineBuffer struct {
	r    io.Reader
	data []byte
	err  error
}

// NewLineBuffer reads from r.
func NewLineBuffer(r io.Reader) *LineBuffer {
	return &LineBuffer{r: r, data: make([]byte, 0, MaxLine+1)}
}

// Next drops the first used bytes of the last block, and returns a block that
// begins with the rest. It waits for want bytes, or at least a line. An error
// is held back until the lines before it are used.
func (b *LineBuffer) Next(used, want int) ([]byte, error) {
	b.data = b.data[:copy(b.data, b.data[used:])]
	for {
		full := len(b.data) >= int(MaxLine)
		if memref.IsEnd(b.err) && len(b.data) > 0 && b.data[len(b.data)-1] != '\n' {
			b.data = append(b.data, '\n')
		}
		if b.err != nil || len(b.data) >= want {
			switch whole := wholeLines(b.data); {
			case whole > 0:
				return b.data[:whole], nil
			case b.err != nil:
				return nil, b.err
			case full:
				return nil, fmt.Errorf("the line is longer than %s", MaxLine)
			}
		}
		var n int
		n, b.err = b.r.Read(b.data[len(b.data):MaxLine])
		b.data = b.data[:len(b.data)+n]
	}
}

// Failure returns the error that is being held back, unless that is the end.
func (b *LineBuffer) Failure() error {
	if memref.IsEnd(b.err) {
		return nil
	}
	return b.err
}

// wholeLines returns the length of the complete lines. A final CR does not
// count yet, because an LF may follow it.
func wholeLines(text []byte) int {
	if i := bytes.LastIndexByte(text, '\n'); i >= 0 {
		return i + 1
	}
	return bytes.LastIndexByte(text[:max(len(text)-1, 0)], '\r') + 1
}
