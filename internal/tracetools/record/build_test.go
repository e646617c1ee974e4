package record

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheToolIsBuiltOnceAndKept(t *testing.T) {
	args := program(t, "-O2", "mixed 1")
	recorded(t, baseOptions, args)
	t.Setenv("CC", "false")
	recorded(t, baseOptions, args)
}

func TestTheToolServesOnceWhereItCannotBeKept(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the tool again")
	}
	args, temporary := program(t, "-O2", "mixed 1"), t.TempDir()
	for _, cache := range []string{"/dev/null", filepath.Join(t.TempDir(), "with space")} {
		t.Setenv("XDG_CACHE_HOME", cache)
		t.Setenv("TMPDIR", temporary)
		r := recorded(t, baseOptions, args)
		if left, _ := os.ReadDir(temporary); len(left) > 0 || strings.Count(r.output, "\n") != 1 {
			t.Errorf("with the cache in %s, %d files are left and the output is %q", cache, len(left), r.output)
		}
	}
}

func TestLackeyStandsInAndTheWarningSaysWhatToInstall(t *testing.T) {
	args := program(t, "-O2", "unused-loads 4096")
	valgrind, err := exec.LookPath("valgrind")
	must(t, err)
	// A script under a prefix of its own is a Valgrind without headers.
	bare := filepath.Join(t.TempDir(), "bin")
	must(t, errors.Join(os.Mkdir(bare, 0o777), os.WriteFile(filepath.Join(bare, "valgrind"), []byte("#!/bin/sh\nexec "+valgrind+` "$@"`), 0o777)))

	for cause, environment := range map[string][2]string{"could not build it": {"CC", "false"}, errNoHeaders.Error(): {"PATH", bare}} {
		t.Run(cause, func(t *testing.T) {
			t.Setenv("XDG_CACHE_HOME", t.TempDir())
			t.Setenv(environment[0], environment[1])
			r, err := tryRecording(t, baseOptions, args)
			must(t, errors.Join(err, r.Failure))
			if len(r.warnings) != 1 || !strings.Contains(r.warnings[0], cause) || !strings.Contains(r.warnings[0], "apt install gcc valgrind") {
				t.Errorf("got %q", r.warnings)
			}
			if pages := len(contentsOf(t, r.source()).dataPages); pages < 4096 {
				t.Errorf("lackey shows %d of the 4096 pages", pages)
			}
		})
	}
}

func TestAMissingCompilerIsNamed(t *testing.T) {
	t.Setenv("CC", "")
	t.Setenv("PATH", t.TempDir())
	if err := (installation{}).build(t.Context(), t.TempDir()); !errors.Is(err, errNoCompiler) {
		t.Errorf("got %v", err)
	}
}
