package config

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// AddressRange runs from First to Last, both included.
type AddressRange struct {
	First, Last units.Address
}

// UnmarshalText reads a range such as "0x10000-0x1ffff".
func (r *AddressRange) UnmarshalText(text []byte) error {
	var bounds []units.Address
	for part := range strings.SplitSeq(string(text), "-") {
		digits, isHex := strings.CutPrefix(strings.ToLower(strings.TrimSpace(part)), "0x")
		bound, err := strconv.ParseUint(strings.ReplaceAll(digits, "_", ""), 16, 64)
		if !isHex || err != nil {
			bounds = nil
			break
		}
		bounds = append(bounds, units.Address(bound))
	}
	if len(bounds) != 2 || bounds[0] > bounds[1] {
		return input.Errorf("%q is not a range of addresses: write the first and the last, as in 0x10000-0x1ffff", text)
	}
	*r = AddressRange{bounds[0], bounds[1]}
	return nil
}

// String returns the range as UnmarshalText reads it.
func (r AddressRange) String() string {
	return "0x" + strconv.FormatUint(uint64(r.First), 16) + "-0x" + strconv.FormatUint(uint64(r.Last), 16)
}

// MarshalText returns the same text as String.
func (r AddressRange) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

func (c Config) checkPins() error {
	if !c.OS.Enabled {
		return nil
	}
	var earlier []AddressRange
	pageSize := units.Address(c.OS.PageSizes[0])
	for _, tier := range c.Tiers {
		for _, pin := range tier.Pin {
			key := tierPrefix(tier.Name) + "pin"
			if pin.First%pageSize != 0 || pin.Last%pageSize != pageSize-1 {
				return c.history.fault(key, "%v does not run from the first byte of a %v page to the last byte of one", pin, c.OS.PageSizes[0])
			}
			if i := slices.IndexFunc(earlier, func(r AddressRange) bool { return r.First <= pin.Last && pin.First <= r.Last }); i >= 0 {
				return c.history.fault(key, "%v overlaps %v", pin, earlier[i])
			}
			earlier = append(earlier, pin)
		}
	}
	return nil
}
