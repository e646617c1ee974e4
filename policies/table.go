package policies

import "github.com/hmsim/hmsim/internal/base/grow"

// A pageTable holds a value for every page, zero until it is set. It grows with
// the highest page set, and its zero value is ready for use.
type pageTable[T any] struct{ values []T }

func (t *pageTable[T]) Get(page PageID) (value T) {
	if int(page) < len(t.values) {
		return t.values[page]
	}
	return value
}

func (t *pageTable[T]) Set(page PageID, value T) { *t.At(page) = value }

// At returns the page's value in place. The pointer is good until the table next grows.
func (t *pageTable[T]) At(page PageID) *T {
	if int(page) >= len(t.values) {
		t.values = grow.To(t.values, int(page)+1)
	}
	return &t.values[page]
}
