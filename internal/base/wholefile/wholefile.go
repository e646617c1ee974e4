// Package wholefile makes files appear whole or not at all, even if the power fails.
package wholefile

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// ErrNoDraft marks an error in creating the draft, before anything was written.
var ErrNoDraft = errors.New("no draft")

type noDraft struct{ error }

func (noDraft) Is(target error) bool { return target == ErrNoDraft }
func (e noDraft) Unwrap() error      { return e.error }

// Write calls write with a draft in draftDir, which takes the place of path once it is whole and synced.
func Write(ctx context.Context, path, draftDir string, write func(draft io.Writer) error) error {
	name := filepath.Join(draftDir, ".hmsim-"+rand.Text())
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		return noDraft{onPath.Err}
	} else if err != nil {
		return err
	}
	defer os.Remove(name)
	defer draft.Close()
	// After Ctrl-C the process may exit while write still waits for a named pipe.
	defer context.AfterFunc(ctx, func() { os.Remove(name) })()
	if err := write(draft); err != nil {
		return err
	}
	if err := errors.Join(draft.Sync(), draft.Close(), ctx.Err()); err != nil {
		return err
	}
	if err := os.Rename(name, path); err != nil {
		return err
	}
	// Some systems cannot sync a directory. At worst the file is then the old one.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync()
		dir.Close()
	}
	return nil
}

// WriteBytes is Write for content that is at hand.
func WriteBytes(ctx context.Context, path, draftDir string, content []byte) error {
	return Write(ctx, path, draftDir, func(draft io.Writer) error {
		_, err := draft.Write(content)
		return err
	})
}
