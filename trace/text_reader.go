package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/hmsim/hmsim/internal/base/input"
)

// A textReader is one pass over a trace in a text format.
type textReader struct {
	parser
	path    string
	content *content
	lines   *lineBuffer
	// lineNumber is that of the last line parsed.
	lineNumber uint64
	// likely is the format that the content suggests, if another was forced.
	likely *format
	// delivered is set once the trace is known not to be empty.
	delivered bool
	// end follows the references that are still waiting.
	end error

	skipped     uint64
	sawValgrind bool
	// blockFrom and blockTo are the bytes of the file behind the current block.
	blockFrom, blockTo int64
}

func newTextReader(path string, content *content, options Options) (*textReader, error) {
	text, err := asText(content.Reader)
	if err != nil {
		return nil, readError(path, err)
	}
	forced, err := findFormat(options.Format)
	if err != nil {
		return nil, err
	}
	r := &textReader{parser: newParser(forced, options), path: path, content: content, lines: newLineBuffer(text)}
	if err := r.findFirstField(); err != nil {
		return nil, err
	}
	detected, mismatch := detect(r.text, options)
	switch {
	case forced == nil && mismatch != nil && r.lines.err != nil && !isEnd(r.lines.err):
		return nil, readError(path, r.lines.err)
	case forced == nil && mismatch != nil:
		return nil, input.Errorf("%s:%d: %s", path, r.lineNumber+mismatch.line, mismatch.reason)
	case forced == nil:
		r.format = detected
	case detected != forced:
		r.likely = detected
	}
	if m := r.prepare(); m != nil {
		return nil, input.Errorf("%s:%d: %s%s", path, r.lineNumber+m.line, m.reason, r.hint())
	}
	// Skipping must not turn a wrong format into a short run.
	if options.SkipBadLines && r.likely != nil {
		if t := r.sample(); t.bad > t.good {
			return nil, input.Errorf("%s:%d: %s%s", path, r.lineNumber+t.firstBad, t.complaint, r.hint())
		}
	}
	return r, nil
}

// findFirstField passes over blank lines and comments, and then fills the
// buffer, so that detection sees the same sample however the bytes arrive.
func (r *textReader) findFirstField() error {
	for {
		if r.pos == len(r.text) {
			if err := r.refill(1); err != nil {
				return err
			}
		}
		if r.beginLine() {
			r.pos, r.blockTo = r.lineStart, 0
			return r.refill(int(maxLine))
		}
		r.sawValgrind = r.sawValgrind || valgrindLine.Match(r.line())
		r.endLine()
		r.lineNumber++
	}
}

func (r *textReader) refill(want int) error {
	var err error
	r.text, err = r.lines.next(r.pos, want)
	r.pos = 0
	r.blockFrom, r.blockTo = r.blockTo, r.content.raw.count
	switch {
	case err == nil:
		return nil
	case !isEnd(err) && r.lineNumber == 0:
		return readError(r.path, err)
	case !isEnd(err):
		return readError(fmt.Sprintf("%s:%d", r.path, r.lineNumber+1), err)
	case r.delivered:
		return io.EOF
	case r.skipped > 0:
		return input.Errorf("%s: %w; %d bad lines were skipped%s", r.path, errEmpty, r.skipped, r.hint())
	case r.sawValgrind:
		return input.Errorf("%s: %w; run Valgrind with --tool=lackey --trace-mem=yes", r.path, errEmpty)
	}
	return input.Errorf("%s: %w%s", r.path, errEmpty, r.hint())
}

var errEmpty = errors.New("the trace is empty: it holds no references")

func (r *textReader) Info() Info { return r.info }

func (r *textReader) Skipped() uint64 { return r.skipped }

func (r *textReader) Read(batch []Ref) (int, error) {
	if len(batch) == 0 {
		return 0, io.ErrShortBuffer
	}
	if r.drained() {
		r.reset()
		// A pipe may stall, so what one block gave is delivered before the next is awaited.
		for r.end == nil && len(r.refs) == 0 {
			if r.pos == len(r.text) {
				r.end = r.refill(1)
			} else if n := r.readPlain(batch); n > 0 {
				r.delivered = true
				return n, nil
			} else {
				r.end = r.parseBlock(len(batch))
			}
		}
		if len(r.refs) == 0 {
			return 0, r.end
		}
	}
	r.delivered = true
	return r.deliver(batch), nil
}

// readPlain takes the format's short cut. If a reference does not fit, it takes
// nothing, and leaves parseBlock to name the line.
func (r *textReader) readPlain(batch []Ref) int {
	if r.format.plain == nil {
		return 0
	}
	run := r.format.plain(&r.parser, r.text[r.pos:], batch)
	if _, err := r.options.fitting(batch[:run.refs]); err != nil {
		return 0
	}
	r.pos += run.bytes
	r.lineNumber += uint64(run.lines)
	r.records += uint64(run.lines)
	return run.refs
}

// parseBlock parses lines until the block ends or enough references wait.
func (r *textReader) parseBlock(enough int) error {
	for r.pos < len(r.text) && len(r.refs) < enough {
		before := len(r.refs)
		r.lineNumber++
		if err := r.parseLine(); err != nil {
			if _, full := errors.AsType[tableFull](err); r.options.SkipBadLines && !full {
				r.skipped++
				continue
			}
			return input.Errorf("%s:%d: %s%s", r.path, r.lineNumber, r.describe(err), r.hint())
		}
		if r.options.Capacity != 0 {
			if n, err := r.options.fitting(r.refs[before:]); err != nil {
				r.refs = r.refs[:before+n]
				return input.Errorf("%s:%d: %w", r.path, r.lineNumber, err)
			}
		}
	}
	return nil
}

func (r *textReader) hint() string {
	if r.likely == nil {
		return ""
	}
	return fmt.Sprintf("; the trace looks like --format %s", r.likely.Name)
}

func (r *textReader) Progress() float64 {
	switch {
	case isEnd(r.end):
		return 1
	case r.content.size == 0:
		return -1
	}
	within := float64(r.pos) / float64(cmp.Or(len(r.text), 1))
	return min((float64(r.blockFrom)+within*float64(r.blockTo-r.blockFrom))/float64(r.content.size), 1)
}

func (r *textReader) Close() error { return r.content.Close() }
