package config

import (
	"strconv"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// Interval is a period in time or in references. Exactly one of its fields is not zero.
type Interval struct {
	Time       units.Time
	References uint64
}

// UnmarshalText reads a period such as "1ms" or "100refs".
func (i *Interval) UnmarshalText(text []byte) error {
	var interval Interval
	var err error
	if amount, unit := splitAmount(text); unit == "ref" {
		interval.References, err = wholeCount(text, amount)
	} else if interval.Time.UnmarshalText(text) != nil {
		err = input.Errorf("%q is not a period: write a time (ps, ns, us, ms, s) or "+
			"a number of references, as in 1ms or 100refs", text)
	}
	if err != nil {
		return err
	}
	if interval == (Interval{}) {
		return input.Errorf("%q is not a period above zero", text)
	}
	*i = interval
	return nil
}

// String returns the period as UnmarshalText reads it. A period with both fields
// set shows both, and does not read back.
func (i Interval) String() string {
	references := strconv.FormatUint(i.References, 10) + "refs"
	switch {
	case i.References == 0:
		return i.Time.String()
	case i.Time == 0:
		return references
	}
	return i.Time.String() + " and " + references
}

// MarshalText returns the same text as String.
func (i Interval) MarshalText() ([]byte, error) { return []byte(i.String()), nil }
