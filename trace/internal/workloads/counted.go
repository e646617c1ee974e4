package workloads

import (
	"io"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// A countedReader is one pass over a known number of references that need no parsing.
type countedReader struct {
	name        string
	info        memref.Info
	options     memref.Options
	done, total uint64
	// fill stores the references from number first on. If one is at fault, it
	// returns how many come before it.
	fill func(batch []memref.Ref, first uint64) (int, error)
	end  error
}

func (r *countedReader) Info() memref.Info { return r.info }
func (r *countedReader) Progress() float64 { return float64(r.done) / float64(r.total) }
func (r *countedReader) Close() error      { return nil }

func (r *countedReader) Read(batch []memref.Ref) (int, error) {
	switch {
	case len(batch) == 0:
		return 0, io.ErrShortBuffer
	case r.end != nil:
		return 0, r.end
	case r.done == r.total:
		return 0, io.EOF
	}
	n, fault := r.fill(batch[:min(uint64(len(batch)), r.total-r.done)], r.done)
	if fit, err := memref.Fitting(batch[:n], r.options.Capacity); err != nil {
		n, fault = fit, err
	}
	r.done += uint64(n)
	if fault != nil {
		r.end = input.Errorf("%s: reference %d: %w", memref.PrintableName(r.name), r.done+1, fault)
	}
	if n == 0 {
		return 0, r.end
	}
	return n, nil
}
