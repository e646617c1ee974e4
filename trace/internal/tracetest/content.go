package tracetest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/hmsim/hmsim/trace"
)

// Words returns 64-bit numbers in little-endian order.
func Words(values ...uint64) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(data)
}

// OracleBytes returns one record of oracle-general.
func OracleBytes(seconds uint32, id uint64, next int64) string {
	return Words(uint64(seconds))[:4] + Words(id) + Words(512)[:4] + Words(uint64(next))
}

// Gzipped returns content as a gzip member with a name.
func Gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Name = "name"
	_, _ = io.WriteString(w, content)
	_ = w.Close()
	return packed.String()
}

var zstdEncoder, _ = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))

// Zstded returns content as a zstd frame.
func Zstded(content string) string { return string(zstdEncoder.EncodeAll([]byte(content), nil)) }

// EncodeHMT returns the hmt file that holds refs.
func EncodeHMT(t testing.TB, info trace.Info, options trace.Options, refs []trace.Ref) string {
	t.Helper()
	var out bytes.Buffer
	w, err := trace.NewWriter(&out, info, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := w.Write(refs); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// Converted returns a source as an hmt file.
func Converted(t testing.TB, s trace.Source, options trace.Options) string {
	t.Helper()
	refs, info, err := ReadAll(s, options)
	if err != nil {
		t.Fatal(err)
	}
	return EncodeHMT(t, info, options, refs)
}

// CountingPages returns the page numbers from 0 to n-1.
func CountingPages(n int, lineEnd string) string {
	var lines strings.Builder
	for i := range n {
		fmt.Fprint(&lines, i, lineEnd)
	}
	return lines.String()
}
