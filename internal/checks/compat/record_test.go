package compat

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/cli"
)

var promising = flag.Bool("promise", false, "add what is new to the records")

var (
	errBroken     = errors.New("these promises no longer hold")
	errUnrecorded = errors.New("these are new; if they are to stay for good, run make promise")
)

// facts describe an interface so that a compatible change only ever adds to them.
type facts []string

func (f *facts) add(format string, args ...any) { *f = append(*f, fmt.Sprintf(format, args...)) }

func (f facts) sorted() facts { return slices.Compact(slices.Sorted(slices.Values(f))) }

func (f facts) without(others facts) facts {
	others = others.sorted()
	return slices.DeleteFunc(f.sorted(), func(fact string) bool {
		_, found := slices.BinarySearch(others, fact)
		return found
	})
}

func (f facts) indented() string { return "\n\t" + strings.Join(f, "\n\t") }

// A record is the path of a file of facts. A missing file has none.
type record string

func recordOf(name string) record { return record(filepath.Join("testdata", "promised", name+".txt")) }

func (r record) read() (recorded facts, err error) {
	text, err := os.ReadFile(string(r))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for line := range strings.Lines(string(text)) {
		recorded = append(recorded, strings.TrimSpace(line))
	}
	return recorded, err
}

// hold compares today's facts with the record. If it may extend that, it does so unless a promise is broken.
func (r record) hold(now facts, extend bool) error {
	recorded, err := r.read()
	if err != nil {
		return err
	}
	gone, added := recorded.without(now), now.without(recorded)
	switch {
	case len(gone) > 0 && len(added) > 0:
		return fmt.Errorf("%s: %w:%s\nand these are new:%s", r, errBroken, gone.indented(), added.indented())
	case len(gone) > 0:
		return fmt.Errorf("%s: %w:%s", r, errBroken, gone.indented())
	case len(added) == 0:
		return nil
	case !extend:
		return fmt.Errorf("%s: %w:%s", r, errUnrecorded, added.indented())
	}
	if err := os.MkdirAll(filepath.Dir(string(r)), 0o777); err != nil {
		return err
	}
	return os.WriteFile(string(r), []byte(strings.Join(now.sorted(), "\n")+"\n"), 0o666)
}

// promised checks a part of the interface. Breaks and additions fail in subtests of their own.
func promised(t *testing.T, name string, now facts) {
	t.Helper()
	if len(now) == 0 {
		t.Fatal("found nothing to check")
	}
	err := recordOf(name).hold(now, *promising)
	subtest := "kept"
	if errors.Is(err, errUnrecorded) {
		subtest = "recorded"
	}
	t.Run(subtest, func(t *testing.T) {
		if err != nil {
			t.Error(err)
		}
	})
}

// judge holds the facts after a change against a record of those before it.
func judge(t *testing.T, before, after facts) error {
	t.Helper()
	r := record(filepath.Join(t.TempDir(), "record.txt"))
	must(t, r.hold(before, true))
	return r.hold(after, false)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func try(t *testing.T, args ...string) ([]byte, error) {
	var stdout, stderr bytes.Buffer
	if status := cli.Run(t.Context(), args, strings.NewReader(""), &stdout, &stderr); status != 0 {
		return nil, fmt.Errorf("hmsim %s: status %d: %s", strings.Join(args, " "), status, &stderr)
	}
	return stdout.Bytes(), nil
}

// hmsim returns the output of a command that must succeed.
func hmsim(t *testing.T, args ...string) []byte {
	t.Helper()
	out, err := try(t, args...)
	must(t, err)
	return out
}

func TestARecordOnlyGrows(t *testing.T) {
	r := record(filepath.Join(t.TempDir(), "new", "record.txt"))
	for i, step := range []struct {
		now    facts
		extend bool
		want   error
		holds  facts
	}{
		{facts{"b"}, false, errUnrecorded, nil},
		{facts{"b"}, true, nil, facts{"b"}},
		{facts{"b", "a"}, false, errUnrecorded, facts{"b"}},
		{facts{"b", "a", "b"}, true, nil, facts{"a", "b"}},
		{facts{"b", "a"}, false, nil, facts{"a", "b"}},
		{facts{"b"}, false, errBroken, facts{"a", "b"}},
		{facts{"b"}, true, errBroken, facts{"a", "b"}},
		{facts{"A", "b", "c"}, true, errBroken, facts{"a", "b"}},
	} {
		err := r.hold(step.now, step.extend)
		if holds, _ := r.read(); !errors.Is(err, step.want) || !slices.Equal(holds, step.holds) {
			t.Fatalf("step %d: %v with a record of %q; want %v and %q", i, err, holds, step.want, step.holds)
		}
	}
}
