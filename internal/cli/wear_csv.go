package cli

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/input"
)

// exportingWear calls run with a runner that exports wear to a draft, which takes
// the file's place only once it is whole.
func exportingWear(out outputFile, runner experiments.Runner, run func(experiments.Runner) error) error {
	target := out.path
	if resolved, err := filepath.EvalSymlinks(target); err == nil {
		target = resolved
	}
	if info, err := os.Lstat(target); err == nil && !info.Mode().IsRegular() {
		return input.Errorf("--%s %s: that is not a regular file", out.flag, out.path)
	}
	name := filepath.Join(filepath.Dir(target), ".hmsim-"+rand.Text())
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	}
	if err != nil {
		return input.Errorf("--%s %s: %w", out.flag, out.path, err)
	}
	defer os.Remove(name)
	defer draft.Close()
	runner.WearCSV = draft
	if err := run(runner); err != nil {
		return err
	}
	// Another output of the run may have come to be there since.
	if err := errors.Join(draft.Sync(), draft.Close(), out.checkContent()); err != nil {
		return err
	}
	return os.Rename(name, target)
}
