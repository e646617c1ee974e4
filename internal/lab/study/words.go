package study

import (
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

// Absent stands for a figure that is NaN.
const Absent = "–"

// Number writes a figure with so many decimals.
func Number(value float64, decimals int) string {
	if math.IsNaN(value) {
		return Absent
	}
	scale := math.Pow10(decimals)
	if value = math.Round(value*scale) / scale; value == 0 {
		value = math.Abs(value)
	}
	if math.Abs(value) >= 1000 && !math.IsInf(value, 0) {
		return humanize.Commaf(math.Round(value))
	}
	return strings.NewReplacer("+Inf", "∞", "Inf", "∞").Replace(strconv.FormatFloat(value, 'f', decimals, 64))
}

// Percent writes a share: 0.231 as 23.1%.
func Percent(share float64) string {
	if math.IsNaN(share) {
		return Absent
	}
	return Number(100*share, 1) + "%"
}

// Change words a Saving: with "fewer" and "more", -0.05 is "5.0% more".
func Change(saving float64, below, above string) string {
	switch {
	case math.IsNaN(saving):
		return Absent
	case saving < 0:
		return Percent(-saving) + " " + above
	}
	return Percent(saving) + " " + below
}
