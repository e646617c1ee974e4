package trace_test

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
)

func TestFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "wrong.gz")
	_, err := trace.File(path).Open(trace.Options{})
	tracetest.WantBadInput(t, err, path)
	if !errors.Is(err, os.ErrNotExist) {
		t.Errorf("%v does not say that the file is absent", err)
	}
	_, err = trace.File(dir).Open(trace.Options{})
	tracetest.WantBadInput(t, err, dir)

	if err := os.WriteFile(path, []byte("1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file := trace.File(path)
	same, closer := trace.Repeatable(file)
	if file.Name() != "wrong.gz" || same != file || closer.Close() != nil {
		t.Errorf("got name %q, and a changed source: %t", file.Name(), same != file)
	}
	for range 2 {
		tracetest.WantRefs(t, tracetest.MustRead(t, file, trace.Options{}), []trace.Ref{{Address: 4096, Size: 1}})
	}
}

func TestProgress(t *testing.T) {
	const lines = 100_000
	path := filepath.Join(t.TempDir(), "t")
	if err := os.WriteFile(path, []byte(strings.Repeat("12345\n", lines)), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, source := range []trace.Source{trace.File(path), tracetest.MustWorkload(t, "uniform:refs=100000")} {
		reader, err := source.Open(trace.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for done, batch := 0, make([]trace.Ref, 1000); err == nil; {
			var n int
			n, err = reader.Read(batch)
			done += n
			if got, want := reader.Progress(), float64(done)/lines; math.Abs(got-want) > 0.01 {
				t.Fatalf("%s: progress is %g, want %g", source.Name(), got, want)
			}
		}
		_ = reader.Close()
	}
	if reader, err := tracetest.Text("1\n").Open(trace.Options{}); err != nil || reader.Progress() >= 0 {
		t.Errorf("a stream knows its length, or fails: %v", err)
	}
}

func TestStreamOpensOnce(t *testing.T) {
	stream := tracetest.Text("1\n")
	tracetest.MustRead(t, stream, trace.Options{})
	_, err := stream.Open(trace.Options{})
	tracetest.WantBadInput(t, err, "only once")
}

func TestFailingStreamIsNoShorterTrace(t *testing.T) {
	broken := io.MultiReader(strings.NewReader("1\n2\n3"), iotest.ErrReader(errors.New("cable pulled")))
	source, closer := trace.Repeatable(trace.Stream("t", broken))
	defer closer.Close()
	for range 2 {
		refs, _, err := tracetest.ReadAll(source, trace.Options{})
		tracetest.WantBadInput(t, err, "t:3: cable pulled")
		tracetest.WantRefs(t, refs, []trace.Ref{{Address: 4096, Size: 1}, {Address: 8192, Size: 1}})
	}
}

func TestRepeatable(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	content := tracetest.CountingPages(100_000, "\n")
	want, stream := tracetest.MustRead(t, tracetest.Text(content), trace.Options{}), strings.NewReader(content)
	source, closer := trace.Repeatable(trace.Stream("t", stream))

	abandoned, err := source.Open(trace.Options{})
	if err != nil || abandoned.Close() != nil || stream.Len() < len(content)/2 {
		t.Fatalf("opening left %d bytes unread, with error %v", stream.Len(), err)
	}
	var passes sync.WaitGroup
	for range 3 {
		passes.Go(func() {
			refs, _, err := tracetest.ReadAll(source, trace.Options{})
			if tracetest.WantRefs(t, refs, want); err != nil {
				t.Error(err)
			}
		})
	}
	passes.Wait()
	if err := closer.Close(); err != nil {
		t.Error(err)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v is left behind", left)
	}
	if _, err := source.Open(trace.Options{}); !errors.Is(err, os.ErrClosed) || errors.Is(err, input.ErrBad) {
		t.Errorf("opening after Close gave %v", err)
	}
}
