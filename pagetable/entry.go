package pagetable

import "github.com/hmsim/hmsim/units"

// An Entry maps a page. As in hardware, it is the frame's address with flags in
// the low bits. The zero Entry allows no access.
type Entry uint64

// The flags of an Entry.
const (
	// Readable and Writable are the kernel's to grant. An access that lacks them faults.
	Readable Entry = 1 << iota
	Writable
	// Referenced is R, which hardware sets on any access.
	Referenced
	// Modified is M, which hardware sets on a write.
	Modified
	// Read is set on a read, by hardware that offers it.
	Read

	flagBits  Entry = 1<<minPageShift - 1
	orderBits Entry = 31 << orderShift
)

const orderShift = 7

// Has reports whether all of some flags are set.
func (e Entry) Has(flags Entry) bool { return e&flags == flags }

// Frame returns the address of the page's frame.
func (e Entry) Frame() units.PhysicalAddress { return units.PhysicalAddress(e &^ flagBits) }

// WithFrame returns the entry with another frame and the same flags.
func (e Entry) WithFrame(frame units.PhysicalAddress) Entry { return Entry(frame) | e&flagBits }

// Order returns n if the page is one of the 1<<n in a superpage. Only the entry
// of a superpage's first page has flags.
func (e Entry) Order() uint { return uint(e & orderBits >> orderShift) }

// WithOrder returns the entry as part of a superpage of another size.
func (e Entry) WithOrder(order uint) Entry { return e&^orderBits | Entry(order)<<orderShift }
