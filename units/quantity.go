// Package units names the physical quantities of the model. Each type reads
// and prints itself with its unit, as configs and the command line spell it.
package units

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// A suffix is one spelling of a unit and its size in the type's base unit.
type suffix struct {
	name  string
	scale uint64
}

// A scale lists the suffixes of one quantity, smallest first.
type scale struct {
	what     string
	suffixes []suffix
}

var quantityPattern = regexp.MustCompile(`^([0-9][0-9_]*\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?\s*(.*)$`)

// parse returns the exact value of text in base units.
func (s scale) parse(text []byte) (*big.Rat, error) {
	parts := quantityPattern.FindStringSubmatch(strings.TrimSpace(string(text)))
	if parts != nil {
		value, isNumber := new(big.Rat).SetString(strings.ReplaceAll(parts[1], "_", "") + parts[2])
		if isNumber && parts[3] == "" && value.Sign() == 0 {
			return value, nil
		}
		if unit, ok := s.find(parts[3]); ok && isNumber {
			return value.Mul(value, new(big.Rat).SetUint64(unit.scale)), nil
		}
	}
	names := make([]string, len(s.suffixes))
	for i, unit := range s.suffixes {
		names[i] = unit.name
	}
	return nil, fmt.Errorf("%q is not %s: write a number, zero or more, and one of %s",
		text, s.what, strings.Join(names, ", "))
}

func (s scale) find(name string) (suffix, bool) {
	name = strings.NewReplacer("µ", "u", "μ", "u").Replace(name)
	for _, unit := range s.suffixes {
		if strings.EqualFold(unit.name, name) {
			return unit, true
		}
	}
	return suffix{}, false
}

func parseWhole[T ~uint64](s scale, text []byte, into *T) error {
	value, err := s.parse(text)
	switch {
	case err != nil:
		return err
	case !value.IsInt():
		return fmt.Errorf("%q is not a whole number of %s", text, s.suffixes[0].name)
	case !value.Num().IsUint64():
		return fmt.Errorf("%q is too large", text)
	}
	*into = T(value.Num().Uint64())
	return nil
}

func parseReal[T ~float64](s scale, text []byte, into *T) error {
	value, err := s.parse(text)
	if err != nil {
		return err
	}
	nearest, _ := value.Float64()
	if math.IsInf(nearest, 0) {
		return fmt.Errorf("%q is too large", text)
	}
	*into = T(nearest)
	return nil
}

// formatWhole uses the largest unit that divides the value, so it loses nothing.
func (s scale) formatWhole(value uint64) string {
	best := s.suffixes[0]
	for _, unit := range s.suffixes {
		if value != 0 && value%unit.scale == 0 {
			best = unit
		}
	}
	return strconv.FormatUint(value/best.scale, 10) + best.name
}

// formatReal stays in the base unit, so that the text reads back as the same bits.
func (s scale) formatReal(value float64) string {
	return strconv.FormatFloat(value, 'f', -1, 64) + s.suffixes[0].name
}
