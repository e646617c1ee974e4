package policies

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
		t.values = grown(t.values, int(page))
	}
	return &t.values[page]
}

// grown returns a copy of values that is long enough to have the index.
func grown[T any](values []T, index int) []T {
	longer := make([]T, max(index+1, len(values)*3/2, 64))
	copy(longer, values)
	return longer
}
