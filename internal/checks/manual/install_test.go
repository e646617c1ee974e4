package manual

import (
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/hmsim/hmsim/internal/base/sharedtest"
)

const checkout = "../../.."

var binDir string

func TestMain(m *testing.M) {
	var err error
	if binDir, err = os.MkdirTemp("", "hmsim-bin-"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(binDir)
	m.Run()
}

var install = sync.OnceValues(func() ([]byte, error) {
	build := exec.Command("go", "build", "-o", filepath.Join(binDir, "hmsim"), "./cmd/hmsim")
	build.Dir = checkout
	return build.CombinedOutput()
})

// shell runs a script in a directory, with hmsim on the PATH, and returns its standard output.
func shell(t *testing.T, dir, script string) string {
	t.Helper()
	if output, err := install(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(cmd.Environ(), "PATH="+binDir+string(filepath.ListSeparator)+os.Getenv("PATH"))
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s\n%v: %s%s", script, err, stdout, &stderr)
	}
	return string(stdout)
}

// workDir returns an empty directory whose parent is the test's own too.
func workDir(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "work")
	must(t, os.Mkdir(dir, 0o777))
	return dir
}

// linkShared lets a script find ../shared from a workDir, if it needs to.
func linkShared(t *testing.T, dir, script string) {
	t.Helper()
	link := filepath.Join(dir, "..", "shared")
	if _, err := os.Lstat(link); err != nil && strings.Contains(script, "../shared") {
		must(t, os.Symlink(sharedtest.Path(t, "."), link))
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(content)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
