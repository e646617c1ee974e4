package units

import "math/bits"

// Frequency is a clock rate in hertz.
type Frequency uint64

// Common clock rates.
const (
	MHz Frequency = 1e6
	GHz Frequency = 1e9
)

var frequencyScale = scale{"a frequency", []suffix{{"Hz", 1}, {"kHz", 1e3}, {"MHz", 1e6}, {"GHz", 1e9}}}

// String returns f in the largest unit that leaves a whole number.
func (f Frequency) String() string { return frequencyScale.formatWhole(uint64(f)) }

// MarshalText returns the same text as String.
func (f Frequency) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads a frequency such as "3.2GHz".
func (f *Frequency) UnmarshalText(text []byte) error { return parseWhole(frequencyScale, text, f) }

// Cycles counts ticks of some clock.
type Cycles int64

// A Clock converts between cycles and time. It keeps its period as a fraction,
// because a period rounded to picoseconds drifts: 3.2 GHz is 312.5 ps. Make one with NewClock.
type Clock struct {
	picoseconds, cycles uint64
}

// NewClock returns the clock of a rate between 1 Hz and 1 THz.
func NewClock(rate Frequency) Clock {
	a, b := uint64(Second), uint64(rate)
	for b != 0 {
		a, b = b, a%b
	}
	return Clock{picoseconds: uint64(Second) / a, cycles: uint64(rate) / a}
}

// Time returns when cycle n begins, rounded down, and at most EndOfTime.
func (c Clock) Time(n Cycles) Time {
	high, low := bits.Mul64(uint64(n), c.picoseconds)
	if high >= c.cycles {
		return EndOfTime
	}
	if c.cycles > 1 {
		low, _ = bits.Div64(high, low, c.cycles)
	}
	return min(Time(low), EndOfTime)
}

// Cycle returns the first cycle that begins at or after t.
func (c Clock) Cycle(t Time) Cycles {
	high, low := bits.Mul64(uint64(t), c.cycles)
	n, rest := bits.Div64(high, low, c.picoseconds)
	if rest != 0 {
		n++
	}
	return Cycles(n)
}

// Nanoseconds returns the length of n cycles without rounding.
func (c Clock) Nanoseconds(n float64) float64 {
	return n * float64(c.picoseconds) / float64(c.cycles) / float64(Nanosecond)
}
