package sweep_test

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hmsim/hmsim"
	"github.com/hmsim/hmsim/internal/cli"
	"github.com/hmsim/hmsim/internal/lab/sweep"
)

const asProgram = "HMSIM_TEST_AS_PROGRAM"

// TestMain lets the test binary stand in for hmsim, to be killed or run by Slurm.
func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		hmsim.Main()
	}
	os.Exit(m.Run())
}

// belady is the textbook string on which FIFO has 9 faults with three frames and 10 with four, and LRU 10 and 8.
const belady = "1\n2\n3\n4\n1\n2\n5\n1\n2\n3\n4\n5\n"

const beladyPlan = `preset = "paging"
traces = ["belady"]
policies = ["fifo", "lru"]
[vary]
tiers.dram.size = ["3pages", "4pages"]
`

// inScratchDir moves to a new directory that holds plan.toml and some traces.
func inScratchDir(t testing.TB, plan string) {
	t.Chdir(t.TempDir())
	write(t, "plan.toml", plan)
	write(t, "belady", belady)
	write(t, "bad", strings.Repeat("0a40 R\n", 300)+"0a80 ?\n")
}

func write(t testing.TB, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(text), 0o666))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect runs a command line, split at spaces, and returns all that it printed.
func expect(t testing.TB, status int, line string, phrases ...string) string {
	t.Helper()
	var out strings.Builder
	if got := cli.Run(t.Context(), strings.Fields(line), nil, &out, &out); got != status {
		t.Fatalf("hmsim %s: status %d, want %d: %s", line, got, status, &out)
	}
	for _, phrase := range phrases {
		if !strings.Contains(out.String(), phrase) {
			t.Errorf("hmsim %s: no %q in: %s", line, phrase, &out)
		}
	}
	return out.String()
}

// start runs hmsim as a process, through a wrapper if there is one.
func start(t *testing.T, line string, wrapper ...string) (*exec.Cmd, *strings.Builder) {
	t.Helper()
	program, err := os.Executable()
	must(t, err)
	words := slices.Concat(wrapper, []string{program}, strings.Fields(line))
	cmd, out := exec.CommandContext(t.Context(), words[0], words[1:]...), &strings.Builder{}
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), asProgram+"=1"), out, out
	must(t, cmd.Start())
	return cmd, out
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain for", what)
		}
	}
}

func load(t *testing.T) sweep.Manifest {
	t.Helper()
	m, err := sweep.Load("out")
	must(t, err)
	return m
}

// contents has the text of each file, and an entry for each directory.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files, root := map[string]string{}, os.DirFS(dir)
	must(t, fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		var text []byte
		if err == nil && !entry.IsDir() {
			text, err = fs.ReadFile(root, path)
		}
		files[path] = string(text)
		return err
	}))
	return files
}

func sameFiles(t *testing.T, dir, model string) {
	t.Helper()
	if got, want := contents(t, dir), contents(t, model); !maps.Equal(got, want) {
		t.Errorf("%s differs from %s:\n%v\n%v", dir, model, slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
}

func upTo(n int) string {
	list := "[1"
	for i := 2; i <= n; i++ {
		list += fmt.Sprint(",", i)
	}
	return list + "]"
}
