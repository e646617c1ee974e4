package trace

import (
	"bufio"
	"strings"
)

const (
	// binarySampleSize is how much of a binary trace detection looks at.
	binarySampleSize = 12 << 10
	// binaryBufferSize is the most that a decoder can take at once.
	binaryBufferSize = 64 << 10
)

// A binaryFormat is a layout of records that are not text.
type binaryFormat struct {
	FormatInfo
	// fits reports whether a trace that begins with sample is for start to read or refuse.
	fits func(sample []byte) bool
	// start reads the header, if there is one, and completes the reader's info.
	start func(*binaryReader) (decoder, error)
}

// A decoder appends the references of the next record to its reader's. If
// records are small it may go on until enough wait. It returns io.EOF at a
// clean end.
type decoder func(enough int) error

// binaryFormats is in the order of detection: those with a magic number come first.
var binaryFormats = []*binaryFormat{&hmtFormat, &gem5Format, &oracleFormat, &champsimFormat}

func findBinaryFormat(name string) *binaryFormat {
	for _, f := range binaryFormats {
		if strings.EqualFold(f.Name, name) {
			return f
		}
	}
	return nil
}

// detectBinary returns nil for text, and for what no format fits.
func detectBinary(c *content) *binaryFormat {
	sample := peekHead(c.Reader)
	// Text from a slow pipe must not wait for the longer sample.
	if isBinary(sample) && wideEncoding(sample) == nil {
		sample = c.sample()
	}
	for _, f := range binaryFormats {
		if f.fits(sample) {
			return f
		}
	}
	return nil
}

// sample returns the start of the content, without using it up.
func (c *content) sample() []byte {
	c.Reader = bufio.NewReaderSize(c.Reader, binaryBufferSize)
	sample, _ := c.Peek(binarySampleSize)
	return sample
}
