package trace

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"path"
	"runtime"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
)

// Program returns the processor-level trace of a function that allocates memory
// by speed class and then uses it, as with the Memory Allocation Manager of
// Oren (2015, section 1.4).
//
// Each Open calls run afresh and pauses it between batches, so it may be endless.
// It must do the same each time, and keep the Allocator to its own goroutine. An
// error that it returns, a panic, or misuse of the Allocator or a Region ends the
// trace with an error.
func Program(name string, run func(*Allocator) error) Source {
	return &program{name: name, run: run, info: Info{Format: "program", Level: Processor, Addressing: ForOnePageSize, Advises: true, Pins: classPins()}}
}

type program struct {
	name string
	run  func(*Allocator) error
	info Info
}

func (p *program) Name() string { return p.name }

func (p *program) Open(options Options) (Reader, error) {
	options, err := options.resolve()
	switch {
	case err != nil:
		return nil, err
	case p.run == nil:
		return nil, readError(printable(p.name), errors.New("the program is nil"))
	}
	r := &programReader{program: p, options: options, progress: -1}
	r.resume, r.stop = iter.Pull(r.execute)
	return r, nil
}

// A programReader runs a program as a coroutine that writes straight into the caller's batch.
type programReader struct {
	program *program
	options Options

	resume func() (struct{}, bool)
	stop   func()
	pause  func(struct{}) bool

	batch   []Ref
	filled  int
	emitted bool
	// over is set once the program has returned.
	over     bool
	progress float64
	end      error
}

func (r *programReader) Info() Info        { return r.program.info }
func (r *programReader) Progress() float64 { return r.progress }

func (r *programReader) Close() error {
	r.finish(errors.New("the reader is closed"))
	r.stop()
	return nil
}

func (r *programReader) Read(batch []Ref) (int, error) {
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
func (r *programReader) finish(err error) {
	if r.end == nil {
		r.end = readError(printable(r.program.name), err)
	}
}

// unwinding is the panic that takes a program off the stack once its trace has ended.
type unwinding struct{}

func (r *programReader) execute(pause func(struct{}) bool) {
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
		r.finish(errEmpty)
	case r.end == nil:
		r.end = io.EOF
	}
}

func (r *programReader) emit(ref Ref) {
	if r.end != nil {
		panic(unwinding{})
	}
	r.batch[r.filled] = ref
	if _, err := r.options.fitting(r.batch[r.filled:][:1]); err != nil {
		r.misuse("%w", err)
	}
	r.emitted = r.emitted || !ref.Kind.IsAdvice()
	if r.filled++; r.filled == len(r.batch) && !r.pause(struct{}{}) {
		panic(unwinding{})
	}
}

// misuse ends the trace, and does not return.
func (r *programReader) misuse(format string, args ...any) {
	r.finish(fmt.Errorf("%s%w", callSite(), fmt.Errorf(format, args...)))
	panic(unwinding{})
}

// callSite returns "file:line: " for the innermost call in a user's program, or nothing for a built-in one.
func callSite() string {
	var callers [32]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers[:])])
	own, _ := frames.Next()
	here := strings.TrimSuffix(own.Function, "callSite")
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
