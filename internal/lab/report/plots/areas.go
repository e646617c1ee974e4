package plots

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Stacks is a chart with a horizontal bar for each row, made of parts.
type Stacks struct {
	X     Axis
	Rows  []string
	Parts []string
	// Values has each part of each row.
	Values [][]float64
}

// nameRows gives the vertical axis a row for each name, centred on its index and from the top down.
func nameRows(p *plot.Plot, names []string) vg.Length {
	var ticks []plot.Tick
	for i, name := range names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(name, 26) + " "})
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = -0.5, float64(len(names))-0.5, plot.ConstantTicks(ticks)
	p.Y.Scale, p.Y.Tick.Length, p.Y.Width = plot.InvertedScale{Normalizer: plot.LinearScale{}}, 0, 0
	return 48 + 18*vg.Length(len(names))
}

func (chart Stacks) layout() (*plot.Plot, []key, vg.Length) {
	var keys []key
	totals := make([]float64, len(chart.Rows))
	var longest float64
	for row, values := range chart.Values {
		totals[row] = floats.Sum(values)
		longest = max(longest, totals[row])
	}
	for part, name := range chart.Parts {
		// A part too thin to see needs no key.
		if slices.ContainsFunc(chart.Values, func(row []float64) bool { return row[part] > longest/1000 }) {
			keys = append(keys, boxKey(name, style(part).fill()))
		}
	}
	if len(keys) == 0 {
		return nil, nil, 0
	}
	p := newPlot()
	chart.X.FromZero = true
	unit := chart.X.fit(&p.X, totals)
	p.Add(&plotter.Grid{Vertical: gridLine}, painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for row, values := range chart.Values {
			x, y := 0.0, float64(row)
			for part, value := range values {
				if value > 0 {
					fillBox(c, style(part).fill(), at(x, y+0.35), at(x+value/unit, y-0.35))
					x += value / unit
				}
			}
		}
	}))
	return p, keys, nameRows(p, chart.Rows)
}

// Heat is a chart with a strip of cells for each row. The rows share a logarithmic scale of colours.
type Heat struct {
	X Axis
	// Quantity says what the values are.
	Quantity string
	Strips   []Strip
}

// A Strip has cells of equal width, from zero on. Cells of no value stay blank.
type Strip struct {
	Name      string
	CellWidth float64
	Values    []float64
}

// viridis holds stops of van der Walt and Smith's colour map, from light to dark.
var viridis = []uint32{0xfde725, 0x5ec962, 0x21918c, 0x3b528b, 0x440154}

func heatColour(share float64) color.Color {
	place := share * float64(len(viridis)-1)
	stop := min(int(place), len(viridis)-2)
	from, to := rgb(viridis[stop]), rgb(viridis[stop+1])
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (place-float64(stop))*(float64(b)-float64(a))) }
	return color.RGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 0xff}
}

func (chart Heat) layout() (*plot.Plot, []key, vg.Length) {
	var names []string
	var ends []float64
	low, high := math.Inf(1), 0.0
	for _, strip := range chart.Strips {
		names, ends = append(names, strip.Name), append(ends, strip.CellWidth*float64(len(strip.Values)))
		for _, value := range strip.Values {
			if value > 0 {
				low, high = min(low, value), max(high, value)
			}
		}
	}
	if high == 0 {
		return nil, nil, 0
	}
	// Even wear should look even, so the scale spans a factor of ten at least.
	low = min(low, high/10)
	p := newPlot()
	chart.X.FromZero = true
	unit := chart.X.fit(&p.X, ends)
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for row, strip := range chart.Strips {
			y, step := float64(row), strip.CellWidth/unit
			for i, value := range strip.Values {
				if value > 0 {
					// The overlap hides the seams between cells.
					to := at(float64(i+1)*step, y-0.42).Add(vg.Point{X: 0.4})
					fillBox(c, heatColour(math.Log(value/low)/math.Log(high/low)), at(float64(i)*step, y+0.42), to)
				}
			}
		}
	}))
	return p, colourScale(chart.Quantity, low, high), nameRows(p, names)
}

func colourScale(quantity string, low, high float64) []key {
	var keys []key
	for i := range viridis {
		share := float64(i) / float64(len(viridis)-1)
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(low*math.Pow(high/low, share), 'g', 2, 64), 64)
		keys = append(keys, boxKey(tickAt(rounded).Label, heatColour(share)))
	}
	keys[len(keys)-1].name += "  " + quantity
	return keys
}
