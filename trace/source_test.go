package trace

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/hmsim/hmsim/internal/base/input"
)

func TestFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "wrong.gz")
	_, err := File(path).Open(Options{})
	wantBadInput(t, err, path)
	if !errors.Is(err, os.ErrNotExist) {
		t.Errorf("%v does not say that the file is absent", err)
	}
	_, err = File(dir).Open(Options{})
	wantBadInput(t, err, dir)

	if err := os.WriteFile(path, []byte("1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file := File(path)
	same, closer := Repeatable(file)
	if file.Name() != "wrong.gz" || same != file || closer.Close() != nil {
		t.Errorf("got name %q, and a changed source: %t", file.Name(), same != file)
	}
	for range 2 {
		wantRefs(t, mustRead(t, file, Options{}), []Ref{{Address: 4096, Size: 1}})
	}
}

func TestProgress(t *testing.T) {
	const lines = 100_000
	path := filepath.Join(t.TempDir(), "t")
	if err := os.WriteFile(path, []byte(strings.Repeat("12345\n", lines)), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, source := range []Source{File(path), mustWorkload(t, "uniform:refs=100000")} {
		reader, err := source.Open(Options{})
		if err != nil {
			t.Fatal(err)
		}
		for done, batch := 0, make([]Ref, 1000); err == nil; {
			var n int
			n, err = reader.Read(batch)
			done += n
			if got, want := reader.Progress(), float64(done)/lines; math.Abs(got-want) > 0.01 {
				t.Fatalf("%s: progress is %g, want %g", source.Name(), got, want)
			}
		}
		_ = reader.Close()
	}
	if reader, err := text("1\n").Open(Options{}); err != nil || reader.Progress() >= 0 {
		t.Errorf("a stream knows its length, or fails: %v", err)
	}
}

func TestStreamOpensOnce(t *testing.T) {
	stream := text("1\n")
	mustRead(t, stream, Options{})
	_, err := stream.Open(Options{})
	wantBadInput(t, err, "only once")
}

func TestFailingStreamIsNoShorterTrace(t *testing.T) {
	broken := io.MultiReader(strings.NewReader("1\n2\n3"), iotest.ErrReader(errors.New("cable pulled")))
	source, closer := Repeatable(Stream("t", broken))
	defer closer.Close()
	for range 2 {
		refs, _, err := readAll(source, Options{})
		wantBadInput(t, err, "t:3: cable pulled")
		wantRefs(t, refs, []Ref{{Address: 4096, Size: 1}, {Address: 8192, Size: 1}})
	}
}

func TestRepeatable(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	content := countingPages(100_000, "\n")
	want, stream := mustRead(t, text(content), Options{}), strings.NewReader(content)
	source, closer := Repeatable(Stream("t", stream))

	abandoned, err := source.Open(Options{})
	if err != nil || abandoned.Close() != nil || stream.Len() < len(content)/2 {
		t.Fatalf("opening left %d bytes unread, with error %v", stream.Len(), err)
	}
	var passes sync.WaitGroup
	for range 3 {
		passes.Go(func() {
			refs, _, err := readAll(source, Options{})
			if wantRefs(t, refs, want); err != nil {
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
	if _, err := source.Open(Options{}); !errors.Is(err, os.ErrClosed) || errors.Is(err, input.ErrBad) {
		t.Errorf("opening after Close gave %v", err)
	}
}

func TestSlice(t *testing.T) {
	refs, info, err := readAll(Slice("s", Filtered, []Ref{{Address: 1}, {Time: 5, Size: 8}}), Options{})
	if wantRefs(t, refs, []Ref{{Address: 1, Size: 1}, {Time: 5, Size: 8}}); err != nil || !reflect.DeepEqual(info, Info{Format: "slice", Level: Filtered, Timed: true}) {
		t.Errorf("got %+v, %v", info, err)
	}
	for cause, source := range map[string]Source{
		"empty":               Slice("s", Block, nil),
		"unknown trace level": Slice("s", "disk", []Ref{{}}),
		"cross a page":        Slice("s", Block, []Ref{{Address: 4095, Size: 2}}),
		"past the last":       Slice("s", Processor, []Ref{{Address: 1<<64 - 1, Size: 2}}),
		"no kind 9":           Slice("s", Processor, []Ref{{Kind: 9}}),
	} {
		_, _, err := readAll(source, Options{})
		wantBadInput(t, err, cause)
	}
}
