package units

// Time is a moment or a span of simulated time, in picoseconds.
type Time uint64

// Common spans of time.
const (
	Picosecond  Time = 1
	Nanosecond       = 1000 * Picosecond
	Microsecond      = 1000 * Nanosecond
	Millisecond      = 1000 * Microsecond
	Second           = 1000 * Millisecond
)

// EndOfTime is the last moment that a run can reach: 200 days. Sums stop there
// and the run fails; 64 bits of picoseconds would wrap at 213 days.
const EndOfTime = 200 * 24 * 3600 * Second

var timeScale = scale{"a time", []suffix{
	{"ps", 1}, {"ns", 1e3}, {"us", 1e6}, {"ms", 1e9}, {"s", 1e12},
}}

// Add returns t + span, or EndOfTime if that is earlier.
func (t Time) Add(span Time) Time {
	if sum := t + span; sum >= t && sum < EndOfTime {
		return sum
	}
	return EndOfTime
}

// Nanoseconds returns t in nanoseconds.
func (t Time) Nanoseconds() float64 { return float64(t) / float64(Nanosecond) }

// Seconds returns t in seconds.
func (t Time) Seconds() float64 { return float64(t) / float64(Second) }

// String returns t in the largest unit that leaves a whole number.
func (t Time) String() string { return timeScale.formatWhole(uint64(t)) }

// MarshalText returns the same text as String.
func (t Time) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads a time such as "1.5us".
func (t *Time) UnmarshalText(text []byte) error { return parseWhole(timeScale, text, t) }
