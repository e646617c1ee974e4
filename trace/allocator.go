package trace

import "github.com/hmsim/hmsim/units"

// Each class has a fixed arena of addresses, so that the pins are known before
// the program runs. Together the arenas fill a user's half of 48 bits.
const (
	lastClass Class = 6
	arenaSize       = 16 * units.TiB
)

func (c Class) arena() int          { return int(c - Unpinned) }
func (c Class) base() units.Address { return units.Address(c.arena()) * units.Address(arenaSize) }

func classPins() []Pin {
	var pins []Pin
	for c := Fast; c <= lastClass; c++ {
		pins = append(pins, Pin{First: c.base(), Last: (c + 1).base() - 1, Class: c})
	}
	return pins
}

// An Allocator is a Program's view of the machine.
type Allocator struct {
	out    *programReader
	arenas [lastClass - Unpinned + 1]arena
	// regions counts the allocations so far.
	regions int
	// computed counts the instructions since the last reference.
	computed uint64
	// joining is set within AtOnce, and begun once its instruction has a reference.
	joining, begun bool
}

// PageSize returns the system's base page size.
func (a *Allocator) PageSize() units.Bytes { return a.out.options.PageSize }

// Seed returns the run's seed, for a program that draws random numbers.
func (a *Allocator) Seed() uint64 { return a.out.options.Seed }

// Allocate returns a region that has pages of its own in a class of memory,
// from Unpinned up to 6. It costs nothing: a page takes a frame when it is
// first touched.
func (a *Allocator) Allocate(size units.Bytes, class Class) *Region {
	switch {
	case class < Unpinned || class > lastClass:
		a.out.misuse("there is no class %d; classes run from 0 to %d", class, lastClass)
	case size == 0 || size > arenaSize:
		a.out.misuse("a region has from 1B to %s, not %s", arenaSize, size)
	}
	start, ok := a.arenas[class.arena()].take(a.wholePages(size))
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

// Compute adds instructions that touch no memory. They are charged with the next
// reference, so advice before that does not wait for them, and any after the
// last reference are lost.
func (a *Allocator) Compute(instructions uint64) {
	if instructions > mostComputed-a.computed {
		a.out.misuse("more than 2^40 instructions between two references")
	}
	a.computed += instructions
}

// AtOnce makes one instruction of all the references that accesses makes. Even a
// core that waits for each instruction overlaps them, up to its outstanding misses.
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
func (a *Allocator) emit(kind Kind, address units.Address, size units.Bytes, continues bool) {
	ref := Ref{Address: address, Size: uint32(size), Kind: kind}
	if !kind.IsAdvice() && !continues && (!a.joining || !a.begun) {
		ref.Instructions, a.computed, a.begun = a.computed+1, 0, true
	}
	a.out.emit(ref)
}
