package config

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// Size is a capacity. Exactly one of its fields is not zero.
type Size struct {
	Bytes units.Bytes
	Pages uint64
	// Percent is a share of the pages that the replayed references touch.
	Percent float64
}

const maxPercent = 10000

var amountPattern = regexp.MustCompile(`(?i)^((?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]{1,2})?)\s*(%|pages?|refs?)$`)

// splitAmount reads a number of pages, refs or percent. It gives the unit in
// the singular, or "" if text is none of those.
func splitAmount(text []byte) (amount *big.Rat, unit string) {
	parts := amountPattern.FindStringSubmatch(strings.TrimSpace(string(text)))
	if parts == nil {
		return nil, ""
	}
	amount, ok := new(big.Rat).SetString(strings.ReplaceAll(parts[1], "_", ""))
	if !ok {
		return nil, ""
	}
	return amount, strings.TrimSuffix(strings.ToLower(parts[2]), "s")
}

func wholeCount(text []byte, amount *big.Rat) (uint64, error) {
	switch {
	case !amount.IsInt():
		return 0, input.Errorf("%q is not a whole number", text)
	case !amount.Num().IsUint64():
		return 0, input.Errorf("%q is too large", text)
	}
	return amount.Num().Uint64(), nil
}

// UnmarshalText reads a size such as "64MiB", "2000pages" or "20%".
func (s *Size) UnmarshalText(text []byte) error {
	var size Size
	var err error
	switch amount, unit := splitAmount(text); unit {
	case "%":
		if size.Percent, _ = amount.Float64(); size.Percent > maxPercent {
			err = input.Errorf("%q is more than %d%%", text, maxPercent)
		}
	case "page":
		size.Pages, err = wholeCount(text, amount)
	default:
		if size.Bytes.UnmarshalText(text) != nil {
			err = input.Errorf("%q is not a size: write whole bytes (B, KiB, MiB, GiB, TiB), pages or "+
				"a share of the footprint, as in 64MiB, 2000pages or 20%%", text)
		}
	}
	if err != nil {
		return err
	}
	if size == (Size{}) {
		return input.Errorf("%q is not a size above zero", text)
	}
	*s = size
	return nil
}

// String returns the size as UnmarshalText reads it. A size with several fields
// set shows them all, and does not read back.
func (s Size) String() string {
	var parts []string
	if s.Bytes != 0 || s == (Size{}) {
		parts = append(parts, s.Bytes.String())
	}
	if s.Pages != 0 {
		parts = append(parts, strconv.FormatUint(s.Pages, 10)+"pages")
	}
	if s.Percent != 0 {
		parts = append(parts, strconv.FormatFloat(s.Percent, 'f', -1, 64)+"%")
	}
	return strings.Join(parts, " and ")
}

// MarshalText returns the same text as String.
func (s Size) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// Resolve returns the capacity in bytes. A percentage of the footprint rounds up
// to whole pages, at least one. A capacity beyond 64 bits stops there.
func (s Size) Resolve(pageSize units.Bytes, footprintPages uint64) units.Bytes {
	if s.Bytes != 0 || s == (Size{}) || pageSize == 0 {
		return s.Bytes
	}
	pages := s.Pages
	if pages == 0 {
		pages = max(1, percentOf(s.Percent, footprintPages))
	}
	return units.Bytes(min(pages, math.MaxUint64/uint64(pageSize))) * pageSize
}

// percentOf rounds up. It works on the decimal that the user wrote, since in
// floating point 7% of 100 is a little more than 7.
func percentOf(percent float64, whole uint64) uint64 {
	share, ok := new(big.Rat).SetString(strconv.FormatFloat(percent, 'f', -1, 64))
	if !ok || share.Sign() <= 0 {
		return 0
	}
	share.Mul(share, new(big.Rat).SetUint64(whole)).Quo(share, big.NewRat(100, 1))
	part := new(big.Int).Quo(share.Num(), share.Denom())
	if !share.IsInt() {
		part.Add(part, big.NewInt(1))
	}
	if !part.IsUint64() {
		return math.MaxUint64
	}
	return part.Uint64()
}
