package workloads

import (
	"slices"

	"github.com/hmsim/hmsim/trace/internal/memref"
)

// A Slice is the source behind trace.Slice.
type Slice struct {
	name string
	info memref.Info
	refs []memref.Ref
}

// NewSlice copies refs, and makes each Size at least 1.
func NewSlice(name string, level memref.Level, refs []memref.Ref) *Slice {
	s := &Slice{name: name, info: memref.Info{Format: "slice", Level: level}, refs: slices.Clone(refs)}
	for i := range s.refs {
		s.refs[i].Size = max(s.refs[i].Size, 1)
		s.info.Timed = s.info.Timed || s.refs[i].Time != 0
		s.info.Advises = s.info.Advises || s.refs[i].Kind.IsAdvice()
		s.info.Dependent = s.info.Dependent || memref.NeedsDependent(&s.refs[i])
	}
	return s
}

// Name is what results call the trace.
func (s *Slice) Name() string { return s.name }

// Open starts a pass.
func (s *Slice) Open(options memref.Options) (memref.Reader, error) {
	if err := memref.CheckLevel(s.info.Level); err != nil {
		return nil, memref.ErrorAt(memref.PrintableName(s.name), err)
	}
	if len(s.refs) == 0 {
		return nil, memref.ErrorAt(memref.PrintableName(s.name), memref.ErrEmpty)
	}
	fill := func(batch []memref.Ref, first uint64) (int, error) {
		copy(batch, s.refs[first:])
		for i, ref := range batch {
			if err := memref.Check(&ref, s.info.Level, options.PageSize); err != nil {
				return i, err
			}
		}
		return len(batch), nil
	}
	return &countedReader{name: s.name, info: s.info, options: options, total: uint64(len(s.refs)), fill: fill}, nil
}
