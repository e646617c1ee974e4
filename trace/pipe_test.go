//go:build unix

package trace_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
)

func TestNamedPipe(t *testing.T) {
	pipe := func() trace.Source {
		path := filepath.Join(t.TempDir(), "pipe")
		if err := syscall.Mkfifo(path, 0o600); err != nil {
			t.Fatal(err)
		}
		go func() { _ = os.WriteFile(path, []byte(tracetest.Gzipped("1\n")), 0o600) }()
		return trace.File(path)
	}
	want := []trace.Ref{{Address: 4096, Size: 1}}

	once := pipe()
	tracetest.WantRefs(t, tracetest.MustRead(t, once, trace.Options{}), want)
	_, err := once.Open(trace.Options{})
	tracetest.WantBadInput(t, err, "only once")

	again, closer := trace.Repeatable(pipe())
	defer closer.Close()
	for range 2 {
		tracetest.WantRefs(t, tracetest.MustRead(t, again, trace.Options{}), want)
	}
}
