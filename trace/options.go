package trace

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// Options tell a reader about the system that will replay the trace.
type Options struct {
	// Format is a name from Formats, or empty to detect it. Like Columns and
	// SkipBadLines, it applies only to File and Stream.
	Format string
	// Columns says what the columns of a csv trace mean, where its header does
	// not: a list such as "address=lbn:sectors,op=type,time=stamp:us". It implies
	// the format csv. See docs/traces.md.
	Columns string
	// SkipBadLines passes over the bad records of a text trace; see Skipper. A
	// cut-off or damaged archive is still an error.
	SkipBadLines bool
	// PageSize is the base page size: a power of two from 64 B to MaxSize, 4 KiB if zero.
	PageSize units.Bytes
	// Clock is the rate of time stamps that count cycles: up to 1 THz, 1 GHz if zero.
	Clock units.Frequency
	// Capacity, unless zero, makes addresses physical: a reference that reaches
	// past it, or lies on a volume other than the first, is an error.
	Capacity units.Bytes
	// Seed seeds a Workload, and is what a Program gets from Allocator.Seed.
	Seed uint64
}

const maxClock = 1000 * units.GHz

// resolve fills in the defaults and checks the result.
func (o Options) resolve() (Options, error) {
	o.PageSize = cmp.Or(o.PageSize, 4*units.KiB)
	o.Clock = cmp.Or(o.Clock, units.GHz)
	switch {
	case !o.PageSize.IsPowerOfTwo() || o.PageSize < units.LineSize || o.PageSize > MaxSize:
		return o, input.Errorf("page size %s is not a power of two from %s to %s", o.PageSize, units.LineSize, units.Bytes(MaxSize))
	case o.Clock > maxClock:
		return o, input.Errorf("trace clock %s is above %s", o.Clock, maxClock)
	}
	if o.Columns != "" {
		if o.Format = cmp.Or(o.Format, csvFormat.Name); !strings.EqualFold(o.Format, csvFormat.Name) {
			return o, input.Errorf("columns can be named only for the format csv, not for %q", o.Format)
		}
		if _, err := parseColumns(o.Columns); err != nil {
			return o, err
		}
	}
	return o, CheckFormat(o.Format)
}

// fitting returns how many references at the front of refs lie within
// Capacity, and what is wrong with the next one.
func (o *Options) fitting(refs []Ref) (int, error) {
	if o.Capacity == 0 {
		return len(refs), nil
	}
	for i := range refs {
		switch ref := &refs[i]; {
		case ref.Volume != 0:
			return i, fmt.Errorf("volume %d has no place in a system without an OS, whose addresses are physical", ref.Volume)
		case uint64(ref.last()) >= uint64(o.Capacity):
			return i, fmt.Errorf("address %#x reaches past the %s of memory; without an OS, addresses are physical",
				uint64(ref.Address), o.Capacity)
		}
	}
	return len(refs), nil
}
