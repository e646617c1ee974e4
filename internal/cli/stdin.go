package cli

import (
	"context"
	"io"
	"os"

	"github.com/hmsim/hmsim/trace"
)

func sourceAt(ctx context.Context, path string, stdin io.Reader) trace.Source {
	if path == "-" {
		return trace.Stream("stdin", interruptible(ctx, stdin))
	}
	return trace.File(path)
}

// interruptible ends a read that waits for a silent pipe or terminal once ctx is done.
func interruptible(ctx context.Context, r io.Reader) io.Reader {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return r
		}
	}
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(writer, r)
		writer.CloseWithError(err)
	}()
	return reader
}
