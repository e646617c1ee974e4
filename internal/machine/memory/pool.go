package memory

// A pool reuses values, so that a request allocates nothing.
type pool[T any] struct {
	spare []*T
	taken int
}

// take returns a zero value.
func (p *pool[T]) take() *T {
	p.taken++
	last := len(p.spare) - 1
	if last < 0 {
		return new(T)
	}
	value := p.spare[last]
	p.spare = p.spare[:last]
	var zero T
	*value = zero
	return value
}

func (p *pool[T]) give(value *T) {
	p.taken--
	p.spare = append(p.spare, value)
}
