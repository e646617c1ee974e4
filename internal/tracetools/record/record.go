// Package record runs a program under Valgrind and writes its references as hmt.
//
// It uses a Valgrind tool of our own, whose C source is in the folder tool. Where that
// cannot be built it falls back on Valgrind's lackey, which is far slower and knows no dependences.
package record

import (
	"context"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os/exec"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/tracetools/convert"
	"github.com/hmsim/hmsim/units"
)

// A Program is a command line with its own input and output.
type Program struct {
	Args           []string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// A Recorder says what to keep, and hears how it goes.
type Recorder struct {
	convert.Options
	// Progress is called often, and Warn for what the user must know of the trace.
	Progress func(Progress)
	Warn     func(string)
}

// Progress is how far a recording has come.
type Progress struct {
	// Instructions counts those that were skipped too.
	Instructions uint64
	Size         units.Bytes
}

// An Outcome describes a trace that was written.
type Outcome struct {
	convert.Summary
	Progress
	// Stopped is set if the program was ended at the limit.
	Stopped bool
	// Failure says why the trace ends, unless the program succeeded or was stopped.
	Failure error
}

// errInterrupted says that Ctrl-C, or the end of the context, ended the program.
var errInterrupted = errors.New("interrupted")

// Record runs a program until it ends, the limit is reached or ctx is done. Unless
// it returns an error the trace is complete up to there, however the program ended.
func (r Recorder) Record(ctx context.Context, p Program, out io.Writer) (Outcome, error) {
	valgrind, err := exec.LookPath("valgrind")
	if err != nil {
		return Outcome{}, errors.New("recording needs Valgrind, which is not on the PATH; install it with " +
			`"sudo apt install valgrind gcc" on Debian or Ubuntu, or "sudo dnf install valgrind valgrind-devel gcc" on Fedora`)
	}
	path, err := find(p.Args[0])
	if err != nil {
		return Outcome{}, err
	}
	s := &session{Recorder: r, valgrind: valgrind, program: p, out: out}
	if is32Bit(path) {
		r.Warn(withLackey + "hmsim's own recorder runs only 64-bit programs")
		return s.recordWithLackey(ctx)
	}
	own, err := provideTool(ctx, valgrind)
	switch {
	case ctx.Err() != nil:
		own.discard()
		return Outcome{}, errInterrupted
	case err != nil:
		r.Warn(fmt.Sprintf(withLackey+"hmsim's own recorder cannot be had, as %v. It needs a C compiler and Valgrind's headers: "+
			`"sudo apt install gcc valgrind" on Debian or Ubuntu, or "sudo dnf install gcc valgrind-devel" on Fedora`, err))
		return s.recordWithLackey(ctx)
	}
	defer own.discard()
	return s.recordWithTool(ctx, own)
}

const withLackey = "recording with Valgrind's lackey, which is many times slower, shows no dependent loads, " +
	"and counts each step of a rep instruction as one: "

// A session is one recording in progress.
type session struct {
	Recorder
	valgrind string
	program  Program
	out      io.Writer
	outcome  Outcome
}

// Write passes the trace on, and counts its bytes.
func (s *session) Write(p []byte) (int, error) {
	s.outcome.Size += units.Bytes(len(p))
	return s.out.Write(p)
}

// conclude explains a trace that came to nothing by how the program ended, if it failed.
func (s *session) conclude(err error) (Outcome, error) {
	if err != nil && s.outcome.Failure != nil {
		err = s.outcome.Failure
	}
	return s.outcome, err
}

func find(program string) (path string, err error) {
	path, err = exec.LookPath(program)
	if err == nil || errors.Is(err, exec.ErrDot) {
		return path, nil
	}
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	} else if looking, ok := errors.AsType[*exec.Error](err); ok {
		err = looking.Err
	}
	return "", input.Errorf("cannot run %q: %w", program, err)
}

func is32Bit(path string) bool {
	file, err := elf.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	return file.Class == elf.ELFCLASS32
}
