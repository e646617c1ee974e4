package validation

import (
	"fmt"
	"math"
	"strings"
)

// A Report is the whole comparison.
type Report []Table

// A Table has a row for each trace.
type Table struct {
	Title   string
	Columns []string
	Rows    []Row
}

// A Row has a figure for each of its table's first columns.
type Row struct {
	Trace   string
	Figures []Figure
}

func (t *Table) add(trace string, figures ...Figure) { t.Rows = append(t.Rows, Row{trace, figures}) }

// A Figure is one of our results beside the peer's.
type Figure struct {
	// Difference is in percent of theirs, or in points.
	Ours, Theirs, Difference float64
	// If Limited is set, the difference must lie between Low and High.
	Limited   bool
	Low, High float64

	unit     string
	decimals int
	// bare prints only the difference.
	bare bool
}

func relative(ours, theirs float64, decimals int) Figure {
	f := Figure{Ours: ours, Theirs: theirs, unit: "%", decimals: decimals}
	if ours != theirs {
		f.Difference = 100 * (ours/theirs - 1)
	}
	return f
}

func inPoints(ours, theirs float64) Figure {
	return Figure{Ours: ours, Theirs: theirs, Difference: ours - theirs, decimals: 1}
}

func (f Figure) within(limit float64) Figure {
	f.Limited, f.Low, f.High = true, -limit, limit
	return f
}

// orUpTo also accepts any value between the peer's and a second peer's.
func (f Figure) orUpTo(second float64) Figure {
	difference := relative(second, f.Theirs, 0).Difference
	f.Low, f.High = min(f.Low, difference), max(f.High, difference)
	return f
}

// Fails reports whether the figure is outside its limit, or missing.
func (f Figure) Fails() bool {
	// Cycles come back from nanoseconds, with a rounding error.
	const rounding = 1e-9
	inside := f.Difference >= f.Low-rounding && f.Difference <= f.High+rounding
	return f.Limited && !inside
}

func (f Figure) String() string {
	if !f.Limited && math.IsNaN(f.Ours) && math.IsNaN(f.Theirs) {
		return ""
	}
	// Adding zero drops the sign of a difference that rounds to nothing.
	text := fmt.Sprintf("%+.1f%s", math.Round(10*f.Difference)/10+0, f.unit)
	if f.Limited {
		text += fmt.Sprintf(" [%.3g]", max(-f.Low, f.High))
	}
	if !f.bare {
		text = fmt.Sprintf("%.*f / %.*f: %s", f.decimals, f.Ours, f.decimals, f.Theirs, text)
	}
	if f.Fails() {
		text += " FAILS"
	}
	return text
}

// Verdict counts the figures that have a limit, and describes those outside it.
func (r Report) Verdict() (limited int, failures []string) {
	for _, table := range r {
		for _, row := range table.Rows {
			for i, figure := range row.Figures {
				if figure.Limited {
					limited++
				}
				if figure.Fails() {
					failures = append(failures, fmt.Sprintf("%s, %s, %s: %v", table.Title, row.Trace, table.Columns[i], figure))
				}
			}
		}
	}
	return limited, failures
}

// String returns the tables as Markdown that also reads well in a terminal.
func (r Report) String() string {
	var out strings.Builder
	out.WriteString("Each cell is hmsim / peer: difference [limit, if one applies].\n\n")
	for _, table := range r {
		fmt.Fprintf(&out, "### %s\n\n", table.Title)
		table.write(&out)
		out.WriteString("\n")
	}
	limited, failures := r.Verdict()
	fmt.Fprintf(&out, "%d of %d limits are met.\n", limited-len(failures), limited)
	return out.String()
}

func (t Table) write(out *strings.Builder) {
	lines := [][]string{append([]string{"Trace"}, t.Columns...), make([]string, 1+len(t.Columns))}
	for _, row := range t.Rows {
		cells := make([]string, 1+len(t.Columns))
		cells[0] = row.Trace
		for i, figure := range row.Figures {
			cells[1+i] = figure.String()
		}
		lines = append(lines, cells)
	}
	widths := make([]int, 1+len(t.Columns))
	for _, cells := range lines {
		for i, cell := range cells {
			widths[i] = max(widths[i], len(cell))
		}
	}
	for i, width := range widths {
		lines[1][i] = strings.Repeat("-", width)
	}
	for _, cells := range lines {
		for i, cell := range cells {
			fmt.Fprintf(out, "| %-*s ", widths[i], cell)
		}
		out.WriteString("|\n")
	}
}
