package trace

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/hmsim/hmsim/internal/input"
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

// A binaryReader is one pass over a trace in a binary format.
type binaryReader struct {
	path    string
	content *content
	options Options
	info    Info
	decode  decoder
	// likely is the format that the content suggests, if another was forced.
	likely *binaryFormat
	// offset counts the unpacked bytes taken, and recordAt those before the current record.
	offset, recordAt int64

	// direct is set by a decoder that never appends more than enough, and so can
	// append to the caller's batch.
	direct bool
	refs   []Ref
	// taken is how many of refs have been delivered.
	taken     int
	delivered bool
	// end follows the references that are still waiting.
	end error
}

func newBinaryReader(path string, c *content, options Options, format, detected *binaryFormat) (Reader, error) {
	r := &binaryReader{path: path, content: c, options: options, info: Info{Format: format.Name, Level: format.Level}}
	if detected != format {
		r.likely = detected
	}
	var err error
	if len(c.sample()) == 0 {
		_, err = r.begin(1)
	} else {
		r.decode, err = format.start(r)
	}
	if err != nil {
		return nil, r.explain(err)
	}
	return r, nil
}

var errCutOff = errors.New("the trace is cut off")

// begin takes the first n bytes of a record, or returns io.EOF if none is left.
// They are valid until more are taken.
func (r *binaryReader) begin(n int) ([]byte, error) {
	r.recordAt = r.offset
	if _, err := r.content.Peek(1); err != nil {
		return nil, err
	}
	return r.take(n)
}

// take returns the next n bytes of a record.
func (r *binaryReader) take(n int) ([]byte, error) {
	data, err := r.content.Peek(n)
	if isEnd(err) {
		return nil, fmt.Errorf("%w inside a record", errCutOff)
	} else if err != nil {
		return nil, err
	}
	r.offset += int64(n)
	_, err = r.content.Discard(n)
	return data, err
}

// emit appends a reference to the byte at an address.
func (r *binaryReader) emit(kind Kind, address uint64) *Ref {
	r.refs = append(r.refs, Ref{})
	ref := &r.refs[len(r.refs)-1]
	ref.set(kind, address, 0)
	return ref
}

// explain gives an error its place.
func (r *binaryReader) explain(err error) error {
	switch {
	case isEnd(err) && (r.delivered || len(r.refs) > 0):
		return io.EOF
	case isEnd(err):
		return input.Errorf("%s: %w", r.path, errEmpty)
	case r.likely != nil:
		err = fmt.Errorf("%w; the trace looks like --format %s", err, r.likely.Name)
	}
	place := fmt.Sprintf("%s: offset %d", r.path, r.recordAt)
	if r.content.packed {
		place += " after unpacking"
	}
	return readError(place, err)
}

func (r *binaryReader) Info() Info { return r.info }

func (r *binaryReader) Read(batch []Ref) (int, error) {
	if len(batch) == 0 {
		return 0, io.ErrShortBuffer
	}
	var n int
	if r.direct {
		r.refs = batch
		r.fill(len(batch))
		n, r.refs = len(r.refs), nil
	} else {
		if r.taken == len(r.refs) {
			r.fill(len(batch))
		}
		n = copy(batch, r.refs[r.taken:])
		r.taken += n
	}
	if n == 0 {
		return 0, r.end
	}
	r.delivered = true
	return n, nil
}

// fill replaces the delivered references. A pipe may stall, so it stops early
// when it has some and no more bytes are at hand.
func (r *binaryReader) fill(enough int) {
	r.refs, r.taken = r.refs[:0], 0
	for r.end == nil && len(r.refs) < enough && (len(r.refs) == 0 || r.content.Buffered() > 0) {
		before := len(r.refs)
		err := r.decode(enough)
		if n, misfit := r.options.fitting(r.refs[before:]); misfit != nil {
			r.refs, err = r.refs[:before+n], misfit
		}
		if err != nil {
			r.end = r.explain(err)
		}
	}
}

func (r *binaryReader) Progress() float64 {
	switch {
	case isEnd(r.end):
		return 1
	case r.content.size == 0:
		return -1
	case r.content.packed:
		return min(float64(r.content.raw.count)/float64(r.content.size), 1)
	}
	return min(float64(r.offset)/float64(r.content.size), 1)
}

func (r *binaryReader) Close() error { return r.content.Close() }
