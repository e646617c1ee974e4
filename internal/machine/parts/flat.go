package parts

import (
	"math"
	"math/bits"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/units"
)

// FlatLatency returns the time in which a flat device reads or writes some lines.
func FlatLatency(f *devices.Fixed, lines uint64, write bool) units.Time {
	if write {
		return repeat(f.WriteLatency, lines)
	}
	return repeat(f.ReadLatency, lines)
}

// repeat returns n times a span, and at most the end of time.
func repeat(span units.Time, n uint64) units.Time {
	high, low := bits.Mul64(uint64(span), n)
	if high != 0 {
		low = math.MaxUint64
	}
	return min(units.Time(low), units.EndOfTime)
}
