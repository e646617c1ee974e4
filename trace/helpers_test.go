package trace

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/hmsim/hmsim/internal/base/input"
)

// each passes every reference of a source to visit, and returns the error that ended it.
func each(s Source, options Options, batchSize int, visit func(Ref)) (Info, error) {
	reader, err := s.Open(options)
	if err != nil {
		return Info{}, err
	}
	defer reader.Close()
	batch := make([]Ref, batchSize)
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

func readAll(s Source, options Options) (refs []Ref, info Info, err error) {
	info, err = each(s, options, 100, func(r Ref) { refs = append(refs, r) })
	return refs, info, err
}

func mustRead(t *testing.T, s Source, options Options) []Ref {
	t.Helper()
	refs, _, err := readAll(s, options)
	if err != nil {
		t.Fatal(err)
	}
	return refs
}

func text(content string) Source { return Stream("t", strings.NewReader(content)) }

func wantRefs(t *testing.T, got, want []Ref) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %d references, want %d\n got %+v\nwant %+v", len(got), len(want), got[:min(len(got), 9)], want[:min(len(want), 9)])
	}
}

// wantBadInput checks for a one-line error that the user can mend, with these parts.
func wantBadInput(t *testing.T, err error, parts ...string) {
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

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Name = "name"
	_, _ = io.WriteString(w, content)
	_ = w.Close()
	return packed.String()
}

var zstdEncoder, _ = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))

func zstded(content string) string { return string(zstdEncoder.EncodeAll([]byte(content), nil)) }
