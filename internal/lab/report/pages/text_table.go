package pages

import (
	"slices"
	"strconv"
	"strings"
)

// A Table holds text. A column of numbers, which may have commas and end in % or ×, sorts by their values.
type Table struct {
	Title    string
	Headings []string
	Rows     [][]string
}

var numberMarks = strings.NewReplacer(",", "", "%", "", "×", "")

func (t Table) sheet() sheet {
	laidOut := sheet{Title: t.Title, Wraps: true}
	for i, heading := range t.Headings {
		cells := each(t.Rows, func(row []string) cell {
			value := numberMarks.Replace(row[i])
			if _, err := strconv.ParseFloat(value, 64); err != nil {
				value = ""
			}
			return cell{Text: row[i], Value: value}
		})
		numeric := !slices.ContainsFunc(cells, func(c cell) bool { return c.Value == "" && c.Text != absent })
		for j := range cells {
			cells[j].Numeric = numeric
		}
		laidOut.add(cell{Text: heading, Numeric: numeric}, cells)
	}
	return laidOut
}
