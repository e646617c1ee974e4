package memref

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hmsim/hmsim/internal/base/input"
)

// ErrEmpty is the fault of a trace that ends before its first reference.
var ErrEmpty = errors.New("the trace is empty: it holds no references")

// Excerpt quotes a user's text, shortened to suit an error.
func Excerpt(text []byte) string {
	const longest = 48
	if utf8.RuneCount(text) > longest {
		return fmt.Sprintf("%.*q...", longest, text)
	}
	return fmt.Sprintf("%q", text)
}

// IsEnd tells a clean end from a failure that merely wraps io.EOF.
func IsEnd(err error) bool { return err == io.EOF } //nolint:errorlint // see above

// ErrorAt puts a place before an error from below the parser.
func ErrorAt(place string, err error) error {
	if ofHost, ok := errors.AsType[HostError](err); ok {
		return ofHost
	}
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	}
	return input.Errorf("%s: %w", place, err)
}

// PrintableName keeps a name from breaking the line of an error.
func PrintableName(name string) string {
	if name == "" || strings.ContainsFunc(name, unicode.IsControl) {
		return strconv.Quote(name)
	}
	return name
}

// A HostError is a failure of the host, such as a full disk, and no fault of the trace.
type HostError struct{ Err error }

func (e HostError) Error() string { return e.Err.Error() }
func (e HostError) Unwrap() error { return e.Err }
