package trace

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/units"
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

	refs []Ref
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
	r.refs = append(r.refs, Ref{Address: units.Address(address), Size: 1, Kind: kind})
	return &r.refs[len(r.refs)-1]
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
	if r.taken == len(r.refs) {
		if r.fill(len(batch)); len(r.refs) == 0 {
			return 0, r.end
		}
	}
	n := copy(batch, r.refs[r.taken:])
	r.taken += n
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

// A varints reads unsigned LEB128 numbers and strings from memory. After a
// fault it yields zeros, so that one check at the end is enough.
type varints struct {
	data []byte
	pos  int
	bad  bool
}

func (v *varints) more() bool { return v.pos < len(v.data) }

func (v *varints) next() uint64 {
	var value uint64
	for shift := uint(0); shift < 64 && v.pos < len(v.data); shift += 7 {
		b := v.data[v.pos]
		v.pos++
		value |= uint64(b&0x7f) << shift
		if b < 0x80 && (shift < 63 || b < 2) {
			return value
		}
	}
	return v.fail()
}

// atMost reads a number that must not exceed limit.
func (v *varints) atMost(limit uint64) uint64 {
	if value := v.next(); value <= limit {
		return value
	}
	return v.fail()
}

// difference reads a zigzag-coded number, to be added modulo 2^64.
func (v *varints) difference() uint64 {
	value := v.next()
	return value>>1 ^ -(value & 1)
}

func (v *varints) bytes(n uint64) []byte {
	if n > uint64(len(v.data)-v.pos) {
		n = v.fail()
	}
	v.pos += int(n)
	return v.data[v.pos-int(n) : v.pos]
}

func (v *varints) text() string { return string(v.bytes(v.next())) }

func (v *varints) fail() uint64 {
	v.pos, v.bad = len(v.data), true
	return 0
}
