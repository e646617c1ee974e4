package plots

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

var (
	// strokes are Okabe and Ito's colours for the colour-blind, less the yellow that is faint on white.
	strokes = []uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000}
	// fills are Paul Tol's muted scheme, which is safe too and has enough colours for the causes of time.
	fills = []uint32{0x332288, 0x88ccee, 0x117733, 0xddcc77, 0xcc6677, 0x44aa99, 0x882255, 0x999933, 0xdddddd, 0xaa4499}

	dashes = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {5, 1.5, 1.5, 1.5}}
	shapes = []struct {
		corners int
		turn    float64
		radius  vg.Length
	}{{16, 0, 2.6}, {4, 0.125, 3.2}, {3, 0.25, 3.5}, {4, 0, 3.2}, {3, 0.75, 3.5}}

	gridLine = draw.LineStyle{Color: rgb(0xe4e4e4), Width: 0.4}
)

// A style tells a series from the others by colour, dashes and shape, so that it survives printing in grey.
type style int

func (s style) line() draw.LineStyle {
	return draw.LineStyle{Color: rgb(strokes[int(s)%len(strokes)]), Width: 1.1, Dashes: dashes[int(s)%len(dashes)]}
}

func (s style) thinLine() draw.LineStyle { return draw.LineStyle{Color: s.line().Color, Width: 0.7} }
func (s style) fill() color.Color        { return rgb(fills[int(s)%len(fills)]) }

func (s style) mark(c draw.Canvas, at vg.Point, scale vg.Length, hollow bool) {
	shape := shapes[int(s)%len(shapes)]
	var path vg.Path
	for i := range shape.corners {
		sin, cos := math.Sincos(2 * math.Pi * (shape.turn + float64(i)/float64(shape.corners)))
		corner := at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(scale * shape.radius))
		if i == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	c.SetLineStyle(s.thinLine())
	if hollow {
		c.Stroke(path)
	} else {
		c.Fill(path)
	}
}

// A key is an entry of a legend.
type key struct {
	name   string
	sample func(c draw.Canvas, centre vg.Point)
}

const (
	sampleWidth vg.Length = 16
	keyHeight   vg.Length = 12
)

func boxKey(name string, shade color.Color) key {
	return key{name, func(c draw.Canvas, centre vg.Point) {
		half := vg.Point{X: sampleWidth / 2, Y: 3.5}
		fillBox(c, shade, centre.Sub(half), centre.Add(half))
	}}
}

func (k key) label() string { return shorten(k.name, 54) }

func (k key) draw(c draw.Canvas, left vg.Point) {
	k.sample(c, left.Add(vg.Point{X: sampleWidth / 2}))
	c.FillText(textStyle(), left.Add(vg.Point{X: sampleWidth + 3, Y: -fontSize / 2}), k.label())
}

// placeKeys flows a legend in rows above the plot, where it hides no data. Y counts from the top.
func placeKeys(keys []key) (places []vg.Point, height vg.Length) {
	x := margin
	for i, k := range keys {
		needed := sampleWidth + 3 + textStyle().Width(k.label())
		if i == 0 || x+needed > width-margin {
			x, height = margin, height+keyHeight
		}
		places = append(places, vg.Point{X: x, Y: height - keyHeight/3})
		x += needed + 9
	}
	return places, height
}
