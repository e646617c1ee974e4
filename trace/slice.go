package trace

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/units"
)

// Slice returns a trace of a copy of refs, in which a Size of 0 stands for 1.
// It is timed if any reference has a time.
func Slice(name string, level Level, refs []Ref) Source {
	s := &sliceSource{name: name, info: Info{Format: "slice", Level: level}, refs: slices.Clone(refs)}
	for i := range s.refs {
		s.refs[i].Size = max(s.refs[i].Size, 1)
		s.info.Timed = s.info.Timed || s.refs[i].Time != 0
		s.info.Advises = s.info.Advises || s.refs[i].Kind.IsAdvice()
	}
	return s
}

type sliceSource struct {
	name string
	info Info
	refs []Ref
}

func (s *sliceSource) Name() string { return s.name }

func (s *sliceSource) Open(options Options) (Reader, error) {
	options, err := options.resolve()
	switch level := s.info.Level; {
	case err != nil:
		return nil, err
	case level != Processor && level != Filtered && level != Block:
		return nil, readError(printable(s.name), input.Unknown("level", string(level), []string{string(Processor), string(Filtered), string(Block)}))
	case len(s.refs) == 0:
		return nil, readError(printable(s.name), errEmpty)
	}
	fill := func(batch []Ref, first uint64) (int, error) {
		copy(batch, s.refs[first:])
		for i, ref := range batch {
			if err := ref.check(s.info.Level, options.PageSize); err != nil {
				return i, err
			}
		}
		return len(batch), nil
	}
	return &countedReader{name: s.name, info: s.info, options: options, total: uint64(len(s.refs)), fill: fill}, nil
}

// check reports a reference that breaks the promises of Ref and Level.
func (r *Ref) check(level Level, pageSize units.Bytes) error {
	switch {
	case r.Kind > Release:
		return fmt.Errorf("there is no kind %d", r.Kind)
	case r.Kind.IsAdvice() && r.Instructions != 0:
		return errors.New("advice can have no instructions")
	case r.Size > MaxSize:
		return fmt.Errorf("size %d is above the limit of %d", r.Size, MaxSize)
	case r.last() < r.Address:
		return errors.New("the access runs past the last 64-bit address")
	case r.Time >= units.EndOfTime:
		return errors.New("the time stamp is 200 days or more")
	case level == Block && !r.Kind.IsAdvice() && r.Address>>pageSize.Shift() != r.last()>>pageSize.Shift():
		return fmt.Errorf("a block reference may not cross a page of %s", pageSize)
	}
	return nil
}

// A countedReader is one pass over a known number of references that need no parsing.
type countedReader struct {
	name        string
	info        Info
	options     Options
	done, total uint64
	// fill stores the references from number first on. If one is at fault, it
	// returns how many come before it.
	fill func(batch []Ref, first uint64) (int, error)
	end  error
}

func (r *countedReader) Info() Info        { return r.info }
func (r *countedReader) Progress() float64 { return float64(r.done) / float64(r.total) }
func (r *countedReader) Close() error      { return nil }

func (r *countedReader) Read(batch []Ref) (int, error) {
	switch {
	case len(batch) == 0:
		return 0, io.ErrShortBuffer
	case r.end != nil:
		return 0, r.end
	case r.done == r.total:
		return 0, io.EOF
	}
	n, fault := r.fill(batch[:min(uint64(len(batch)), r.total-r.done)], r.done)
	if fitting, err := r.options.fitting(batch[:n]); err != nil {
		n, fault = fitting, err
	}
	r.done += uint64(n)
	if fault != nil {
		r.end = input.Errorf("%s: reference %d: %w", printable(r.name), r.done+1, fault)
	}
	if n == 0 {
		return 0, r.end
	}
	return n, nil
}
