package unpack

import (
	"io"

	"github.com/hmsim/hmsim/trace/internal/memref"
)

// A meter counts the bytes of a reader, and repeats its first error for good.
type meter struct {
	r       io.Reader
	explain func(error) error
	count   int64
	err     error
}

func (m *meter) Read(p []byte) (int, error) {
	const patience = 100
	for range patience {
		if m.err != nil {
			return 0, m.err
		}
		n, err := m.r.Read(p)
		m.count += int64(n)
		if m.err = err; err != nil && !memref.IsEnd(err) && m.explain != nil {
			m.err = m.explain(err)
		}
		if n > 0 || len(p) == 0 {
			return n, nil
		}
	}
	return 0, io.ErrNoProgress
}
