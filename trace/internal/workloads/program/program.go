// Package program turns a Go function that allocates and uses memory into a trace.
//
// Package trace gives Allocator and Region their public names, and explains their methods.
// An exported method of either is public for good.
package program

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"path"
	"runtime"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// New returns the trace that run makes, which info describes.
func New(name string, info memref.Info, run func(*Allocator) error) *Source {
	return &Source{name: name, run: run, info: info}
}

// A Source is a trace.Source that runs a function for each pass.
type Source struct {
	name string
	run  func(*Allocator) error
	info memref.Info
}

// Name is what results call the trace.
func (p *Source) Name() string { return p.name }

// Open starts a pass.
func (p *Source) Open(options memref.Options) (memref.Reader, error) {
	if p.run == nil {
		return nil, memref.ErrorAt(memref.PrintableName(p.name), errors.New("the program is nil"))
	}
	r := &reader{program: p, options: options, progress: -1}
	r.resume, r.stop = iter.Pull(r.execute)
	return r, nil
}

// A reader runs a program as a coroutine that writes straight into the caller's batch.
type reader struct {
	program *Source
	options memref.Options

	resume func() (struct{}, bool)
	stop   func()
	pause  func(struct{}) bool

	batch   []memref.Ref
	filled  int
	emitted bool
	// over is set once the program has returned.
	over     bool
	progress float64
	end      error
}

func (r *reader) Info() memref.Info { return r.program.info }
func (r *reader) Progress() float64 { return r.progress }

func (r *reader) Close() error {
	r.finish(errors.New("the reader is closed"))
	r.stop()
	return nil
}

func (r *reader) Read(batch []memref.Ref) (int, error) {
	switch {
	case len(batch) == 0:
		return 0, io.ErrShortBuffer
	case r.end != nil:
		return 0, r.end
	}
	r.batch, r.filled = batch, 0
	if r.resume(); r.filled == 0 {
		return 0, r.end
	}
	return r.filled, nil
}

// finish keeps the first reason for the end, whatever a program's deferred calls do after it.
func (r *reader) finish(err error) {
	if r.end == nil {
		r.end = memref.ErrorAt(memref.PrintableName(r.program.name), err)
	}
}

// unwinding is the panic that takes a program off the stack once its trace has ended.
type unwinding struct{}

func (r *reader) execute(pause func(struct{}) bool) {
	defer func() {
		r.over = true
		if cause := recover(); cause != nil && r.end == nil {
			r.finish(fmt.Errorf("%spanic: %s", callSite(), input.Printable(fmt.Sprint(cause))))
		}
	}()
	r.pause = pause
	switch err := r.program.run(&Allocator{out: r}); {
	case errors.Is(err, io.EOF):
		// Wrapped, it would pass for the end of a whole trace.
		r.finish(errors.New(err.Error()))
	case err != nil:
		r.finish(err)
	case !r.emitted:
		r.finish(memref.ErrEmpty)
	case r.end == nil:
		r.end = io.EOF
	}
}

func (r *reader) emit(ref memref.Ref) {
	if r.end != nil {
		panic(unwinding{})
	}
	r.batch[r.filled] = ref
	if _, err := memref.Fitting(r.batch[r.filled:][:1], r.options.Capacity); err != nil {
		r.misuse("%w", err)
	}
	r.emitted = r.emitted || !ref.Kind.IsAdvice()
	if r.filled++; r.filled == len(r.batch) && !r.pause(struct{}{}) {
		panic(unwinding{})
	}
}

// misuse ends the trace, and does not return.
func (r *reader) misuse(format string, args ...any) {
	r.finish(fmt.Errorf("%s%w", callSite(), fmt.Errorf(format, args...)))
	panic(unwinding{})
}

// callSite returns "file:line: " for the innermost call in a user's program, or nothing for a built-in one.
func callSite() string {
	var callers [32]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers[:])])
	own, _ := frames.Next()
	// The folder above holds this package and the built-in programs.
	here := path.Dir(own.Function)
	for {
		frame, more := frames.Next()
		switch {
		case !more || strings.HasPrefix(frame.Function, "iter."):
			return ""
		case !strings.HasPrefix(frame.Function, here) && !strings.HasPrefix(frame.Function, "runtime."):
			return fmt.Sprintf("%s:%d: ", path.Base(frame.File), frame.Line)
		}
	}
}
