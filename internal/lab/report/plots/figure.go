// Package plots draws the figures of reports, as SVG and PDF.
package plots

import (
	"bytes"
	"errors"
	"image/color"
	"strings"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/hmsim/hmsim/internal/base/input"
)

// Sizes in points. Shrunk to a column of a paper, the text is still 7 points high.
const (
	width    vg.Length = 310
	height   vg.Length = 190
	margin   vg.Length = 6
	fontSize vg.Length = 9
)

// A Figure is one drawing in two formats.
type Figure struct{ SVG, PDF []byte }

// A Chart can be drawn.
type Chart interface {
	// layout returns nil if there is nothing to draw.
	layout() (p *plot.Plot, keys []key, height vg.Length)
}

// undate makes a PDF depend on its content alone.
var undate = sync.OnceFunc(func() {
	fpdf.SetDefaultCreationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultModificationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultCatalogSort(true)
})

// Draw returns nil for a chart without data.
func Draw(chart Chart) (*Figure, error) {
	p, keys, plotHeight := chart.layout()
	if p == nil {
		return nil, nil
	}
	undate()
	places, legendHeight := placeKeys(keys)
	total := plotHeight + legendHeight
	svg, pdf := vgsvg.New(width, total), vgpdf.New(width, total)
	for _, canvas := range []vg.Canvas{svg, outlined{pdf}} {
		c := draw.NewCanvas(canvas, width, total)
		for i, k := range keys {
			k.draw(c, vg.Point{X: places[i].X, Y: total - places[i].Y})
		}
		p.Draw(draw.Crop(c, margin/2, -margin, margin/2, -margin-legendHeight))
	}
	var svgText, pdfText bytes.Buffer
	_, svgErr := svg.WriteTo(&svgText)
	_, pdfErr := pdf.WriteTo(&pdfText)
	// Arial has the same metrics, and is there where Liberation is not.
	const family = `style="font-family:Liberation Sans`
	portable := bytes.ReplaceAll(svgText.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif"))
	return &Figure{SVG: portable, PDF: pdfText.Bytes()}, errors.Join(svgErr, pdfErr)
}

func textStyle() text.Style {
	return text.Style{
		Color: color.Black, Handler: plot.DefaultTextHandler,
		Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize},
	}
}

func newPlot() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle().Font, textStyle().Font
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 4, 3, 3
	}
	return p
}

// shorten cuts the middle out of a long name, since names tend to differ at their ends.
func shorten(name string, limit int) string {
	// XML cannot hold these two, nor control characters.
	runes := []rune(input.Printable(strings.NewReplacer("\ufffe", "?", "\uffff", "?").Replace(name)))
	if len(runes) <= limit {
		return string(runes)
	}
	return string(runes[:limit/2]) + "…" + string(runes[len(runes)-limit/2+1:])
}

// outlined draws text as shapes. Publishers refuse a PDF that lacks its fonts,
// and a whole font in every figure would make a page ten times as large.
type outlined struct{ vg.Canvas }

func (c outlined) FillString(face font.Face, at vg.Point, line string) {
	var buffer sfnt.Buffer
	var path vg.Path
	var pen vg.Point
	em := fixed.I(int(face.Face.UnitsPerEm()))
	scale := face.Font.Size / vg.Length(em)
	for _, r := range line {
		// A missing character has the index of the font's empty box.
		index, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, index, em, nil)
		for _, segment := range segments {
			var to [3]vg.Point
			for i, arg := range segment.Args {
				to[i] = at.Add(vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(scale))
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				pen = to[0]
				path.Move(pen)
			case sfnt.SegmentOpLineTo:
				pen = to[0]
				path.Line(pen)
			case sfnt.SegmentOpQuadTo:
				// PDF has only cubic curves.
				control := to[0].Scale(2.0 / 3)
				path.CubeTo(control.Add(pen.Scale(1.0/3)), control.Add(to[1].Scale(1.0/3)), to[1])
				pen = to[1]
			case sfnt.SegmentOpCubeTo:
				pen = to[2]
				path.CubeTo(to[0], to[1], pen)
			}
		}
		at.X += face.Width(string(r))
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}

// A painter is a plotter made of a function, which is given the place of any value.
type painter func(c draw.Canvas, at func(x, y float64) vg.Point)

func (paint painter) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	paint(c, func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} })
}

func fillBox(c draw.Canvas, shade color.Color, from, to vg.Point) {
	c.SetColor(shade)
	c.Fill(vg.Rectangle{Min: from, Max: to}.Path())
}
