package report

import (
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/dustin/go-humanize"
)

// absent stands for a value with no samples.
const absent = "-"

type unit struct {
	name string
	size float64
}

const (
	day  = 24 * 3600
	year = 365.25 * day
)

var (
	timeUnits      = []unit{{"ns", 1}, {"us", 1e3}, {"ms", 1e6}, {"s", 1e9}}
	energyUnits    = []unit{{"nJ", 1}, {"uJ", 1e3}, {"mJ", 1e6}, {"J", 1e9}, {"kJ", 1e12}}
	byteUnits      = []unit{{"B", 1}, {"KiB", 1 << 10}, {"MiB", 1 << 20}, {"GiB", 1 << 30}, {"TiB", 1 << 40}}
	bandwidthUnits = []unit{{"B/s", 1e-9}, {"kB/s", 1e-6}, {"MB/s", 1e-3}, {"GB/s", 1}}
	lifetimeUnits  = []unit{{"s", 1}, {"min", 60}, {"hours", 3600}, {"days", day}, {"years", year}}
)

// figure keeps three significant digits, and all those before the point.
func figure(value float64) string {
	size := math.Abs(value)
	switch {
	case size == 0:
		return "0"
	case size < 1e-4 || size >= 1e6:
		return strconv.FormatFloat(value, 'e', 1, 64)
	}
	decimals := 0
	for ; size < 99.95; size *= 10 {
		decimals++
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

func scaled(value float64, units []unit) string {
	if value == 0 {
		return "0"
	}
	best := units[0]
	for _, u := range units {
		if value >= u.size*0.9995 {
			best = u
		}
	}
	return figure(value/best.size) + " " + best.name
}

func count(n uint64) string                { return humanize.BigComma(new(big.Int).SetUint64(n)) }
func duration(ns float64) string           { return scaled(ns, timeUnits) }
func energy(nj float64) string             { return scaled(nj, energyUnits) }
func bandwidth(gbPerSecond float64) string { return scaled(gbPerSecond, bandwidthUnits) }
func size(bytes uint64) string             { return scaled(float64(bytes), byteUnits) }

// lifetime takes infinity for cells that were never written.
func lifetime(years float64) string {
	if math.IsInf(years, 1) {
		return "no wear"
	}
	return scaled(years*year, lifetimeUnits)
}

func orForever(years *float64) float64 {
	if years == nil {
		return math.Inf(1)
	}
	return *years
}

func optional(value *float64, format func(float64) string) string {
	if value == nil {
		return absent
	}
	return format(*value)
}

// percent never rounds a part to none or to all.
func percent(share float64) string {
	switch {
	case share > 0 && share < 0.0005:
		return "<0.1%"
	case share >= 0.9995 && share < 1-1e-12:
		return ">99.9%"
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

func shareOf(part, whole float64) string {
	if whole == 0 {
		return absent
	}
	return percent(part / whole)
}

// change compares a value with its baseline: in percent, or as a factor beyond ten either way.
func change(value, baseline float64) string {
	ratio := value / baseline
	switch points := 100 * (ratio - 1); {
	case value == baseline:
		return "same"
	case baseline == 0 || math.IsInf(baseline, 0) || math.IsInf(value, 0):
		return absent
	case ratio >= 10 || (ratio <= 0.1 && ratio > 0):
		return figure(ratio) + "x"
	case math.Abs(points) < 0.005:
		return "~0%"
	case math.Abs(points) < 1:
		return fmt.Sprintf("%+.2f%%", points)
	default:
		return fmt.Sprintf("%+.1f%%", points)
	}
}

func plural(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}
