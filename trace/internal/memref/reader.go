// Package memref holds what formats and workloads share with their users: the memory reference, and the
// reader that yields a trace of them.
//
// Package trace gives these types and constants their public names, and explains each field and method.
// An exported field or method is therefore public for good, and so what only readers need is a function.
package memref

// A Reader is trace.Reader.
type Reader interface {
	Info() Info
	Read(batch []Ref) (int, error)
	Progress() float64
	Close() error
}
