package plots

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/hmsim/hmsim/internal/lab/quantity"
)

// An Axis is linear unless its values are positive and span more than a factor of LogBeyond, if that is set.
type Axis struct {
	Label     string
	Units     quantity.Units
	LogBeyond float64
	// FromZero makes a linear axis include zero.
	FromZero bool
	// Ticks replace the round numbers.
	Ticks []Tick
}

// A Tick names a value.
type Tick struct {
	Value float64
	Label string
}

// fit sets an axis to hold the values, and returns the size of the unit by which to divide them.
func (a Axis) fit(axis *plot.Axis, values []float64) float64 {
	for _, tick := range a.Ticks {
		values = append(values, tick.Value)
	}
	low, high := slices.Min(values), slices.Max(values)
	unit := a.Units.For(high)
	low, high = low/unit.Size, high/unit.Size
	axis.Label.Text = unit.Title(shorten(a.Label, 50))
	var ticks []plot.Tick
	if a.LogBeyond > 0 && low > 0 && high > low*a.LogBeyond {
		pad := math.Pow(high/low, 0.05)
		axis.Scale, axis.Min, axis.Max = plot.LogScale{}, low/pad, high*pad
		ticks = logTicks(axis.Min, axis.Max)
	} else {
		axis.Min, axis.Max = a.linearRange(low, high)
		ticks = linearTicks(axis.Min, axis.Max)
	}
	if a.Ticks != nil {
		ticks = nil
		for _, tick := range a.Ticks {
			ticks = append(ticks, plot.Tick{Value: tick.Value / unit.Size, Label: shorten(tick.Label, 22)})
		}
	}
	axis.Tick.Marker = plot.ConstantTicks(ticks)
	return unit.Size
}

func (a Axis) linearRange(low, high float64) (from, to float64) {
	if a.FromZero {
		low = min(low, 0)
	}
	if low == 0 && high == 0 {
		return 0, 1
	}
	pad := max(0.06*(high-low), 1e-4*math.Abs(high))
	if low == high {
		pad = 0.1 * math.Abs(high)
	}
	if a.FromZero && low == 0 {
		return 0, high + pad
	}
	return low - pad, high + pad
}

func tickAt(value float64) plot.Tick {
	return plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 7, 64)}
}

func linearTicks(low, high float64) (ticks []plot.Tick) {
	least := (high - low) / 6
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= least {
			step *= factor
			break
		}
	}
	for i := range 8 {
		if value := (math.Ceil(low/step) + float64(i)) * step; value <= high {
			ticks = append(ticks, tickAt(value))
		}
	}
	return ticks
}

func logTicks(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Floor(math.Log10(low))), int(math.Ceil(math.Log10(high)))
	for power := first; power <= last; power += 1 + (last-first)/8 {
		for _, digit := range []float64{1, 2, 5} {
			if value := digit * math.Pow10(power); value >= low && value <= high && (digit == 1 || high < 500*low) {
				ticks = append(ticks, tickAt(value))
			}
		}
	}
	return ticks
}

// slant turns the labels of the horizontal axis if they would touch.
func slant(axis *plot.Axis) {
	ticks := axis.Tick.Marker.Ticks(axis.Min, axis.Max)
	for i := 1; i < len(ticks); i++ {
		room := math.Abs(axis.Norm(ticks[i].Value)-axis.Norm(ticks[i-1].Value)) * float64(width-60)
		if float64(textStyle().Width(ticks[i].Label+" "+ticks[i-1].Label))/2 > room {
			axis.Tick.Label.Rotation, axis.Tick.Label.XAlign, axis.Tick.Label.YAlign = math.Pi/4, -1, -0.5
		}
	}
}
