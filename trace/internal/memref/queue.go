package memref

import "slices"

// A Queue holds references between their decoding and their delivery.
type Queue struct {
	Refs []Ref
	// taken is how many of refs have been delivered.
	taken int
}

// Emit appends a reference to the byte at an address.
func (q *Queue) Emit(kind Kind, address, instructions uint64) *Ref {
	q.Refs = append(q.Refs, Ref{})
	ref := &q.Refs[len(q.Refs)-1]
	Set(ref, kind, address, instructions)
	return ref
}

// Extend appends n references of any content, and returns those.
func (q *Queue) Extend(n int) []Ref {
	before := len(q.Refs)
	q.Refs = slices.Grow(q.Refs, n)[:before+n]
	return q.Refs[before:]
}

// Drained reports whether all have been delivered.
func (q *Queue) Drained() bool { return q.taken == len(q.Refs) }

// Reset empties the queue.
func (q *Queue) Reset() { q.Refs, q.taken = q.Refs[:0], 0 }

// Deliver moves references to the front of batch, and returns how many.
func (q *Queue) Deliver(batch []Ref) int {
	n := copy(batch, q.Refs[q.taken:])
	q.taken += n
	return n
}
