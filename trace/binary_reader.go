package trace

import (
	"errors"
	"fmt"
	"io"

	"github.com/hmsim/hmsim/internal/base/input"
)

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
	refQueue
	// delivered is set once the trace is known not to be empty.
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
		if r.drained() {
			r.fill(len(batch))
		}
		n = r.deliver(batch)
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
	r.reset()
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
