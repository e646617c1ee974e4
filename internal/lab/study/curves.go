package study

import "github.com/hmsim/hmsim/internal/lab/report/plots"

// Curve has a point at each of some whole numbers.
func Curve(name string, xs []int, y func(x int) float64) plots.Series {
	return plots.Series{Name: name, Points: Each(xs, func(x int) plots.Point { return plots.Point{X: float64(x), Y: y(x)} })}
}

// Lines is a chart of curves with a mark at each point.
func Lines(x, y plots.Axis, series []plots.Series) plots.XY {
	return plots.XY{X: x, Y: y, Series: series, Lines: true, Marks: true}
}
