package replay

import (
	"errors"
	"io"
	"slices"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/trace"
)

// AsProcess returns a reader whose references carry, in place of their volume,
// the address space that it has in one of several processes.
func AsProcess(name string, reader trace.Reader, spaces layout.Spaces, process layout.ProcessID) trace.Reader {
	return &processReader{reader, name, spaces, process}
}

type processReader struct {
	trace.Reader
	name    string
	spaces  layout.Spaces
	process layout.ProcessID
}

func (r *processReader) Read(batch []trace.Ref) (int, error) {
	n, err := r.Reader.Read(batch)
	for i := range batch[:n] {
		ref := &batch[i]
		if ref.Volume > r.spaces.MaxVolume() {
			return 0, input.Errorf("%s: volume %d is above %d, the last that a run of this many traces can tell apart",
				input.Printable(r.name), ref.Volume, r.spaces.MaxVolume())
		}
		ref.Volume = trace.Volume(r.spaces.Space(r.process, ref.Volume))
	}
	return n, err
}

// Merge returns one trace that has the references of several in the order of
// their time stamps. Of equal stamps, the earlier trace goes first. Closing it
// closes none of them.
func Merge(readers []trace.Reader) trace.Reader {
	m := &merger{info: trace.Info{Timed: true}, all: readers}
	for _, reader := range readers {
		m.open = append(m.open, &lookahead{reader: reader, buffer: make([]trace.Ref, lookaheadSize)})
		m.info.Advises = m.info.Advises || reader.Info().Advises
		m.info.Dependent = m.info.Dependent || reader.Info().Dependent
	}
	return m
}

const lookaheadSize = 256

type lookahead struct {
	reader          trace.Reader
	buffer, pending []trace.Ref
}

type merger struct {
	info trace.Info
	all  []trace.Reader
	open []*lookahead
}

func (m *merger) Info() trace.Info { return m.info }
func (m *merger) Close() error     { return nil }

func (m *merger) Progress() float64 {
	var sum float64
	for _, reader := range m.all {
		share := reader.Progress()
		if share < 0 {
			return share
		}
		sum += share
	}
	return sum / float64(len(m.all))
}

func (m *merger) Read(batch []trace.Ref) (int, error) {
	if err := m.refill(); err != nil {
		return 0, err
	}
	for n := range batch {
		first := m.open[0]
		for _, other := range m.open[1:] {
			if other.pending[0].Time < first.pending[0].Time {
				first = other
			}
		}
		if batch[n], first.pending = first.pending[0], first.pending[1:]; len(first.pending) == 0 {
			return n + 1, nil
		}
	}
	return len(batch), nil
}

// refill leaves a reference pending in each trace that has not ended.
func (m *merger) refill() error {
	for _, l := range m.open {
		if len(l.pending) > 0 {
			continue
		}
		n, err := l.reader.Read(l.buffer)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		l.pending = l.buffer[:n]
	}
	if m.open = slices.DeleteFunc(m.open, func(l *lookahead) bool { return len(l.pending) == 0 }); len(m.open) == 0 {
		return io.EOF
	}
	return nil
}
