package trace

import "slices"

// A refQueue holds references between their decoding and their delivery.
type refQueue struct {
	refs []Ref
	// taken is how many of refs have been delivered.
	taken int
}

// emit appends a reference to the byte at an address.
func (q *refQueue) emit(kind Kind, address, instructions uint64) *Ref {
	q.refs = append(q.refs, Ref{})
	ref := &q.refs[len(q.refs)-1]
	ref.set(kind, address, instructions)
	return ref
}

// extend appends n references of any content, and returns those.
func (q *refQueue) extend(n int) []Ref {
	before := len(q.refs)
	q.refs = slices.Grow(q.refs, n)[:before+n]
	return q.refs[before:]
}

func (q *refQueue) drained() bool { return q.taken == len(q.refs) }

func (q *refQueue) reset() { q.refs, q.taken = q.refs[:0], 0 }

// deliver moves references to the front of batch, and returns how many.
func (q *refQueue) deliver(batch []Ref) int {
	n := copy(batch, q.refs[q.taken:])
	q.taken += n
	return n
}
