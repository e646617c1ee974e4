package trace

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"unicode"

	"github.com/hmsim/hmsim/internal/base/input"
)

// A byteSource is a trace that has to be decoded from bytes.
type byteSource struct {
	name string
	// path names the trace in errors.
	path string
	// open returns the bytes and their number, or 0 if that is unknown.
	open func() (io.ReadCloser, int64, error)
	// onePass reports whether reading uses the bytes up.
	onePass func() bool
	opened  atomic.Bool
}

// File returns the trace in a file or a named pipe. Its name is the base name
// of the path. A pipe can be opened once; see Repeatable.
func File(path string) Source {
	return &byteSource{
		name: filepath.Base(path),
		path: printable(path),
		open: func() (io.ReadCloser, int64, error) {
			file, err := os.Open(path)
			if err != nil {
				return nil, 0, err
			}
			return file, sizeOf(file), nil
		},
		onePass: func() bool {
			info, err := os.Stat(path)
			return err == nil && !info.Mode().IsRegular() && !info.IsDir()
		},
	}
}

// Stream returns the trace that r yields. It can be opened once; see
// Repeatable. It never closes r.
func Stream(name string, r io.Reader) Source {
	return &byteSource{
		name:    name,
		path:    printable(name),
		open:    func() (io.ReadCloser, int64, error) { return io.NopCloser(r), sizeOf(r), nil },
		onePass: func() bool { return true },
	}
}

func (s *byteSource) Name() string { return s.name }

func (s *byteSource) Open(options Options) (Reader, error) {
	options, err := options.resolve()
	if err != nil {
		return nil, err
	}
	raw, size, err := s.claim()
	if err != nil {
		return nil, readError(s.path, err)
	}
	content, err := unpack(raw, size)
	if err != nil {
		return nil, readError(s.path, err)
	}
	reader, err := newReader(s.path, content, options)
	if err != nil {
		_ = content.Close()
		return nil, err
	}
	return reader, nil
}

// newReader reads content in the format that options name, or else in the one it shows.
func newReader(path string, content *content, options Options) (Reader, error) {
	detected := detectBinary(content)
	head := peekHead(content.Reader)
	switch forced := findBinaryFormat(options.Format); {
	case forced != nil:
		return newBinaryReader(path, content, options, forced, detected)
	case detected == nil && isBinary(head) && wideEncoding(head) == nil:
		return nil, input.Errorf("%s: this is not text, and fits no binary format; if it is champsim or oracle-general, say so with --format", path)
	case detected == nil:
		reader, err := newTextReader(path, content, options)
		if err != nil {
			return nil, err
		}
		return reader, nil
	case options.Format != "" || options.Columns != "":
		return nil, input.Errorf("%s: this is not text; the trace looks like --format %s", path, detected.Name)
	}
	return newBinaryReader(path, content, options, detected, detected)
}

// claim opens the bytes, unless an earlier pass has used them up.
func (s *byteSource) claim() (io.ReadCloser, int64, error) {
	if s.onePass() && s.opened.Swap(true) {
		return nil, 0, errors.New("a pipe or stream can be read only once; save it to a file, or use trace.Repeatable")
	}
	return s.open()
}

func sizeOf(r io.Reader) int64 {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

// readError puts a place before an error from below the parser.
func readError(place string, err error) error {
	if spooling, ok := errors.AsType[spoolError](err); ok {
		return spooling
	}
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	}
	return input.Errorf("%s: %w", place, err)
}

// printable keeps a name from breaking the line of an error.
func printable(name string) string {
	if name == "" || strings.ContainsFunc(name, unicode.IsControl) {
		return strconv.Quote(name)
	}
	return name
}
