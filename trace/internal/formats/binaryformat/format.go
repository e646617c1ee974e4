// Package binaryformat reads the traces whose records are not text. It holds the formats of
// other programs, and the reader that they share with hmt.
package binaryformat

import (
	"bufio"

	"github.com/hmsim/hmsim/trace/internal/formats/unpack"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

const (
	// SampleSize is how much of a binary trace detection looks at.
	SampleSize = 12 << 10
	// BufferSize is the most that a decoder can take at once.
	BufferSize = 64 << 10
)

// A Format is a layout of records that are not text.
type Format struct {
	memref.FormatInfo
	// Fits reports whether a trace that begins with sample is for Start to read or refuse.
	Fits func(sample []byte) bool
	// Start reads the header, if there is one, and completes the pass's Info.
	Start func(*Pass) (Decoder, error)
}

// All is in the order of detection: those with a magic number come first.
var All = []*Format{&gem5Format, &oracleFormat, &champsimFormat}

// A Decoder appends the references of the next record to its Pass. If
// records are small it may go on until enough wait. It returns io.EOF at a
// clean end.
type Decoder func(enough int) error

// Sample returns the start of the content, without using it up.
func Sample(c *unpack.Content) []byte {
	c.Reader = bufio.NewReaderSize(c.Reader, BufferSize)
	sample, _ := c.Peek(SampleSize)
	return sample
}
