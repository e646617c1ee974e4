package trace

import "slices"

// Slice returns a trace of a copy of refs, in which a Size of 0 stands for 1.
// It is timed if any reference has a time. A reference that breaks the promises
// of Ref or of the level ends the trace with an error.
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
	if err != nil {
		return nil, err
	}
	if err := s.info.Level.check(); err != nil {
		return nil, readError(printable(s.name), err)
	}
	if len(s.refs) == 0 {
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
