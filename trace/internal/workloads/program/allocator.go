package program

import (
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// Each class has a fixed arena of addresses, so that the pins are known before
// the program runs. Together the arenas fill a user's half of 48 bits.
const (
	lastClass memref.Class = 6
	arenaSize              = 16 * units.TiB
)

func arenaOf(c memref.Class) int { return int(c - memref.Unpinned) }
func baseOf(c memref.Class) units.Address {
	return units.Address(arenaOf(c)) * units.Address(arenaSize)
}

// ClassPins pins each class's addresses to it.
func ClassPins() []memref.Pin {
	var pins []memref.Pin
	for c := memref.Fast; c <= lastClass; c++ {
		pins = append(pins, memref.Pin{First: baseOf(c), Last: baseOf(c+1) - 1, Class: c})
	}
	return pins
}

// An Allocator is trace.Allocator.
type Allocator struct {
	out    *reader
	arenas [lastClass - memref.Unpinned + 1]arena
	// regions counts the allocations so far.
	regions int
	// computed counts the instructions since the last reference.
	computed uint64
	// joining is set within AtOnce, and begun once its instruction has a reference.
	joining, begun bool
}

// SetProgress says what share of the program has run. As a method it would be public.
func SetProgress(a *Allocator, share float64) { a.out.progress = share }

// PageSize returns the system's base page size.
func (a *Allocator) PageSize() units.Bytes { return a.out.options.PageSize }

// Seed returns the run's seed.
func (a *Allocator) Seed() uint64 { return a.out.options.Seed }

// Allocate returns a region with pages of its own in a class.
func (a *Allocator) Allocate(size units.Bytes, class memref.Class) *Region {
	switch {
	case class < memref.Unpinned || class > lastClass:
		a.out.misuse("there is no class %d; classes run from 0 to %d", class, lastClass)
	case size == 0 || size > arenaSize:
		a.out.misuse("a region has from 1B to %s, not %s", arenaSize, size)
	}
	start, ok := a.arenas[arenaOf(class)].take(a.wholePages(size))
	if !ok {
		a.out.misuse("the %s of addresses in class %d have no room for another %s", arenaSize, class, size)
	}
	a.regions++
	return &Region{allocator: a, number: a.regions, class: class, start: start, size: size}
}

func (a *Allocator) wholePages(size units.Bytes) units.Bytes {
	return (size + a.PageSize() - 1) &^ (a.PageSize() - 1)
}

const mostComputed = 1 << 40

// Compute adds instructions to the next reference.
func (a *Allocator) Compute(instructions uint64) {
	if instructions > mostComputed-a.computed {
		a.out.misuse("more than 2^40 instructions between two references")
	}
	a.computed += instructions
}

// AtOnce makes one instruction of all the references that accesses makes.
func (a *Allocator) AtOnce(accesses func()) {
	if a.joining {
		accesses()
		return
	}
	a.joining, a.begun = true, false
	accesses()
	a.joining = false
}

// emit sends a reference or advice. A reference is an instruction of its own,
// unless it continues an access or is within AtOnce.
func (a *Allocator) emit(kind memref.Kind, address units.Address, size units.Bytes, continues bool) {
	ref := memref.Ref{Address: address, Size: uint32(size), Kind: kind}
	if !kind.IsAdvice() && !continues && (!a.joining || !a.begun) {
		ref.Instructions, a.computed, a.begun = a.computed+1, 0, true
	}
	a.out.emit(ref)
}
