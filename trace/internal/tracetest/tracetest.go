// Package tracetest holds what the tests of trace and of the packages behind it share.
// It reads as a user does, so those tests lie outside their packages.
package tracetest

import (
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// Each passes every reference of a source to visit, and returns the error that ended it.
func Each(s trace.Source, options trace.Options, batchSize int, visit func(trace.Ref)) (trace.Info, error) {
	reader, err := s.Open(options)
	if err != nil {
		return trace.Info{}, err
	}
	defer reader.Close()
	batch := make([]trace.Ref, batchSize)
	for {
		n, err := reader.Read(batch)
		switch {
		case (n == 0) == (err == nil):
			panic("Read must return either references or an error")
		case errors.Is(err, io.EOF):
			return reader.Info(), nil
		case err != nil:
			return reader.Info(), err
		}
		for _, ref := range batch[:n] {
			visit(ref)
		}
	}
}

// ReadAll returns the references of a source, up to its end or its fault.
func ReadAll(s trace.Source, options trace.Options) (refs []trace.Ref, info trace.Info, err error) {
	info, err = Each(s, options, 100, func(r trace.Ref) { refs = append(refs, r) })
	return refs, info, err
}

// MustRead is ReadAll for a source without a fault.
func MustRead(t *testing.T, s trace.Source, options trace.Options) []trace.Ref {
	t.Helper()
	refs, _, err := ReadAll(s, options)
	if err != nil {
		t.Fatal(err)
	}
	return refs
}

// Text returns a stream named t.
func Text(content string) trace.Source { return trace.Stream("t", strings.NewReader(content)) }

// WantRefs checks that two lists are equal.
func WantRefs(t *testing.T, got, want []trace.Ref) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %d references, want %d\n got %+v\nwant %+v", len(got), len(want), got[:min(len(got), 9)], want[:min(len(want), 9)])
	}
}

// WantBadInput checks for a one-line error that the user can mend, with these parts.
func WantBadInput(t *testing.T, err error, parts ...string) {
	t.Helper()
	if !errors.Is(err, input.ErrBad) || errors.Is(err, io.EOF) || strings.ContainsAny(err.Error(), "\r\n") {
		t.Fatalf("got %v, want one line of bad input with %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

// Consume reads so many references, and no more.
func Consume(tb testing.TB, r trace.Reader, batch []trace.Ref, refs int) {
	for refs > 0 {
		n, err := r.Read(batch[:min(refs, len(batch))])
		if err != nil {
			tb.Fatal(err)
		}
		refs -= n
	}
}

// Fixture returns a file of the package's testdata.
func Fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// LowerLimit spares a test the gigabyte that reaching a limit of 2^24 would take.
func LowerLimit(t *testing.T, limit *int, to int) {
	t.Helper()
	const documented = 1 << 24
	if *limit != documented {
		t.Fatalf("the limit is %d, not %d", *limit, documented)
	}
	*limit = to
	t.Cleanup(func() { *limit = documented })
}

// ClassAt returns the class to which an address is pinned.
func ClassAt(info trace.Info, address units.Address) trace.Class {
	for _, pin := range info.Pins {
		if pin.First <= address && address <= pin.Last {
			return pin.Class
		}
	}
	return trace.Unpinned
}

// MustWorkload is trace.Workload for a valid spec.
func MustWorkload(t testing.TB, spec string) trace.Source {
	t.Helper()
	source, err := trace.Workload(spec)
	if err != nil {
		t.Fatal(err)
	}
	return source
}

// WithLength is the spec of a workload with so many references or operations.
func WithLength(name, length string) string {
	if name == "hashtable" {
		return name + ":ops=" + length
	}
	return name + ":refs=" + length
}

// EndAfter returns the error that ends a pass whose reader was first changed by advance.
func EndAfter(t *testing.T, content string, advance func(trace.Reader)) error {
	t.Helper()
	reader, err := Text(content).Open(trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	for advance(reader); err == nil; {
		_, err = reader.Read(make([]trace.Ref, 64))
	}
	return err
}
