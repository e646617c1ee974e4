package reference

import (
	"slices"
	"strings"
)

// Shared is a table of things that several owners may have alike, such as a flag of several commands.
// Each thing has one row, which names its owners in the second column.
type Shared struct{ rows []sharedRow }

type sharedRow struct{ cells, owners []string }

// Add gives an owner the thing that the cells describe.
func (s *Shared) Add(owner string, cells ...string) {
	i := slices.IndexFunc(s.rows, func(r sharedRow) bool { return slices.Equal(r.cells, cells) })
	if i < 0 {
		i, s.rows = len(s.rows), append(s.rows, sharedRow{cells: cells})
	}
	s.rows[i].owners = append(s.rows[i].owners, Code(owner))
}

// Table has the rows in the order in which they were added, unless Sort was called.
func (s *Shared) Table(headings ...string) string {
	table := Header(headings...)
	for _, r := range s.rows {
		table += Row(slices.Insert(slices.Clone(r.cells), 1, strings.Join(r.owners, ", "))...)
	}
	return table
}

// Sort puts the rows in the order of their first cells.
func (s *Shared) Sort() {
	slices.SortStableFunc(s.rows, func(a, b sharedRow) int { return strings.Compare(a.cells[0], b.cells[0]) })
}
