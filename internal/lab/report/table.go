// Package report turns results into text for people to read. Whatever it takes
// from users, such as names of files, it prints with control characters escaped.
package report

import (
	"strings"
	"unicode/utf8"

	"github.com/hmsim/hmsim/internal/base/input"
)

// width is the number of columns at which prose wraps, and that tables aim for.
const width = 100

// A Page is text under construction: blocks with a blank line between them.
type Page struct{ text strings.Builder }

func (p *Page) String() string { return p.text.String() }

// Break ends a block.
func (p *Page) Break() {
	if text := p.String(); text != "" && !strings.HasSuffix(text, "\n\n") {
		p.text.WriteByte('\n')
	}
}

// Prose adds wrapped text after a lead, such as a term or a bullet, and indents further lines as far.
func (p *Page) Prose(lead, text string) {
	line := input.Printable(lead)
	indent, separator := strings.Repeat(" ", length(line)), ""
	for word := range strings.FieldsSeq(input.Printable(text)) {
		if separator != "" && length(line)+1+length(word) > width {
			p.line(line)
			line, separator = indent, ""
		}
		line, separator = line+separator+word, " "
	}
	p.line(line)
}

// A Term is a name with its explanation.
type Term struct{ Name, Text string }

// Terms adds names, with their texts in a column beside them.
func (p *Page) Terms(terms []Term) {
	widest := 0
	for _, term := range terms {
		widest = max(widest, length(input.Printable(term.Name)))
	}
	for _, term := range terms {
		name := input.Printable(term.Name)
		p.Prose(name+padding(name, widest+2), term.Text)
	}
}

// table adds a block of rows, the first being the header. The first column is
// aligned left and the others right.
func (p *Page) table(title string, rows []series) {
	p.Break()
	if title != "" {
		p.Prose("", title)
	}
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], length(input.Printable(cell)))
		}
	}
	for _, row := range rows {
		line := input.Printable(row[0])
		line = "  " + line + padding(line, widths[0])
		for i := 1; i < len(row); i++ {
			cell := input.Printable(row[i])
			line += padding(cell, widths[i]+2) + cell
		}
		p.line(line)
	}
	p.Break()
}

// Table adds a block of rows, the first being the header.
func (p *Page) Table(title string, rows [][]string) {
	all := make([]series, len(rows))
	for i, row := range rows {
		all[i] = row
	}
	p.table(title, all)
}

// columns adds a table in which each series runs downwards.
func (p *Page) columns(title string, columns []series) {
	rows := make([]series, len(columns[0]))
	for _, column := range columns {
		for i, cell := range column {
			rows[i] = append(rows[i], cell)
		}
	}
	p.table(title, rows)
}

func (p *Page) line(text string) { p.text.WriteString(strings.TrimRight(text, " ") + "\n") }

// finish returns the text without a blank line at its end.
func (p *Page) finish() string { return strings.TrimRight(p.String(), "\n") + "\n" }

func length(text string) int { return utf8.RuneCountInString(text) }

func padding(text string, columns int) string { return strings.Repeat(" ", columns-length(text)) }
