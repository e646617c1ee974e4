//go:build unix

package trace

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestNamedPipe(t *testing.T) {
	pipe := func() Source {
		path := filepath.Join(t.TempDir(), "pipe")
		if err := syscall.Mkfifo(path, 0o600); err != nil {
			t.Fatal(err)
		}
		go func() { _ = os.WriteFile(path, []byte(gzipped("1\n")), 0o600) }()
		return File(path)
	}
	want := []Ref{{Address: 4096, Size: 1}}

	once := pipe()
	wantRefs(t, mustRead(t, once, Options{}), want)
	_, err := once.Open(Options{})
	wantBadInput(t, err, "only once")

	again, closer := Repeatable(pipe())
	defer closer.Close()
	for range 2 {
		wantRefs(t, mustRead(t, again, Options{}), want)
	}
}
