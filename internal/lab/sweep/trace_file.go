package sweep

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
)

// A traceFile is shared by the runs that replay it.
type traceFile struct {
	Path, Label string

	noted fs.FileInfo
	once  sync.Once
	sum   []byte
	err   error
}

// note checks the file, and remembers its state for changed.
func (f *traceFile) note() (err error) {
	if f.noted, err = os.Stat(f.Path); err == nil && !f.noted.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", f.Path)
	}
	return err
}

func (f *traceFile) changed() bool {
	now, err := os.Stat(f.Path)
	return err != nil || now.Size() != f.noted.Size() || !now.ModTime().Equal(f.noted.ModTime())
}

func (f *traceFile) digest(ctx context.Context) ([]byte, error) {
	f.once.Do(func() {
		hash := sha256.New()
		f.err = copyFrom(ctx, hash, f.Path)
		f.sum = hash.Sum(nil)
	})
	return f.sum, f.err
}

// copyFrom copies a file in pieces, between which it can be interrupted.
func copyFrom(ctx context.Context, w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	for err == nil {
		if _, err = io.CopyN(w, file, 1<<24); err == nil {
			err = ctx.Err()
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
