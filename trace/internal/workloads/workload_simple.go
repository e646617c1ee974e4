package workloads

import (
	"math/bits"

	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

type uniform struct{ common }

func newUniform() settings { return &uniform{usual} }

func (u *uniform) start(r *random, pageSize units.Bytes) picker {
	return func(uint64) (units.Address, memref.Kind) {
		return units.Address(r.below(u.Pages * uint64(pageSize))), u.kind(r)
	}
}

type loop struct {
	common
	Stride units.Bytes `key:"stride" doc:"distance from one reference to the next" min:"8B" max:"1TiB"`
}

func newLoop() settings { return &loop{usual, 4 * units.KiB} }

func (l *loop) start(r *random, pageSize units.Bytes) picker {
	var next units.Bytes
	return func(uint64) (units.Address, memref.Kind) {
		address := next
		if next += l.Stride; next >= units.Bytes(l.Pages)*pageSize {
			next = 0
		}
		return units.Address(address), l.kind(r)
	}
}

type scan struct{ common }

func newScan() settings { return &scan{usual} }

func (s *scan) start(r *random, pageSize units.Bytes) picker {
	return func(i uint64) (units.Address, memref.Kind) {
		return units.Address(scale(s.Pages*uint64(pageSize), i, s.Refs)), s.kind(r)
	}
}

// scale returns n * part / whole, for a part that is less than the whole.
func scale(n, part, whole uint64) uint64 {
	high, low := bits.Mul64(n, part)
	scaled, _ := bits.Div64(high, low, whole)
	return scaled
}
