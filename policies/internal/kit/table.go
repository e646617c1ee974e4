package kit

import (
	"github.com/hmsim/hmsim/internal/base/grow"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A Table holds a value for every page, zero until it is set. It grows with
// the highest page set, and its zero value is ready for use.
type Table[T any] struct{ values []T }

// Len is one more than the highest page that was set.
func (t *Table[T]) Len() int { return len(t.values) }

// Get returns a page's value.
func (t *Table[T]) Get(page paging.PageID) (value T) {
	if int(page) < len(t.values) {
		return t.values[page]
	}
	return value
}

// Set changes a page's value.
func (t *Table[T]) Set(page paging.PageID, value T) { *t.At(page) = value }

// At returns the page's value in place. The pointer is good until the table next grows.
func (t *Table[T]) At(page paging.PageID) *T {
	if int(page) >= len(t.values) {
		t.values = grow.To(t.values, int(page)+1)
	}
	return &t.values[page]
}
