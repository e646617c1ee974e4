package record

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"regexp"
	"time"
)

// pipeSize is what a pipe holds on Linux.
const pipeSize = 64 << 10

// A log parts the references in Valgrind's output from its messages.
type log struct {
	pipe  *os.File
	lines *bufio.Reader
	// rest is what remains to be read of a line, and midLine is set within a long message.
	rest    []byte
	midLine bool

	// instructions counts the fetches so far.
	instructions uint64
	ended        bool
	// summarised is set by the last line that lackey writes at the program's exit.
	summarised bool
	// complaint is the first message from Valgrind's core, as of an instruction that it cannot run.
	complaint string
}

var (
	summaryEnd = regexp.MustCompile(`^==\d+== Exit code:`)
	complaint  = regexp.MustCompile(`(?i)^(valgrind|vex|lackey|hmsim)\b`)
)

func newLog(pipe *os.File) *log {
	return &log{pipe: pipe, lines: bufio.NewReaderSize(&patientReader{outlivedReader: outlivedReader{pipe}}, pipeSize)}
}

// Read waits for the pipe only while it has nothing to give.
func (l *log) Read(p []byte) (n int, err error) {
	for n < len(p) && (n == 0 || len(l.rest)+l.lines.Buffered() > 0) {
		if len(l.rest) == 0 {
			if err := l.nextLine(); err != nil {
				return n, err
			}
		}
		copied := copy(p[n:], l.rest)
		n, l.rest = n+copied, l.rest[copied:]
	}
	return n, nil
}

func (l *log) nextLine() error {
	line, err := l.lines.ReadSlice('\n')
	continued := l.midLine
	if l.midLine = errors.Is(err, bufio.ErrBufferFull); err != nil && !l.midLine {
		l.ended = errors.Is(err, io.EOF)
		return err
	}
	switch {
	case continued || l.midLine:
	case isReference(line):
		if l.rest = line; line[0] == 'I' {
			l.instructions++
		}
	case summaryEnd.Match(line):
		l.summarised = true
	case l.complaint == "" && complaint.Match(line):
		l.complaint = string(bytes.TrimSpace(line))
	}
	return nil
}

func isReference(line []byte) bool {
	switch string(line[:min(len(line), 3)]) {
	case "I  ", " L ", " S ", " M ":
		return true
	}
	return false
}

// A patientReader lets the pipe fill, as Valgrind writes each line by itself and
// would otherwise wake us for each.
type patientReader struct {
	outlivedReader
	drained bool
}

func (r *patientReader) Read(p []byte) (int, error) {
	if r.drained {
		time.Sleep(time.Millisecond)
	}
	n, err := r.outlivedReader.Read(p)
	r.drained = n < len(p)/2
	return n, err
}

// An outlivedReader reads a pipe whose deadline passes when the program has ended.
type outlivedReader struct{ pipe *os.File }

func (r outlivedReader) Read(p []byte) (int, error) {
	n, err := r.pipe.Read(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return readWaiting(r.pipe, p)
	}
	return n, err
}
