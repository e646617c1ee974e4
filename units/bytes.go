package units

import "math/bits"

// Bytes is an amount of memory.
type Bytes uint64

// Common amounts of memory.
const (
	KiB Bytes = 1 << (10 * (iota + 1))
	MiB
	GiB
	TiB
)

// Caches and devices move data in lines of 64 bytes. An address shifted right by
// LineShift is the number of its line.
const (
	LineShift       = 6
	LineSize  Bytes = 1 << LineShift
	LineBits        = 8 << LineShift
)

// Decimal suffixes are left out on purpose: "8GB" of memory could mean either.
var byteScale = scale{"a size", []suffix{
	{"B", 1}, {"KiB", 1 << 10}, {"MiB", 1 << 20}, {"GiB", 1 << 30}, {"TiB", 1 << 40},
}}

// IsPowerOfTwo reports whether b is 1, 2, 4 and so on.
func (b Bytes) IsPowerOfTwo() bool { return bits.OnesCount64(uint64(b)) == 1 }

// Shift returns the base-2 logarithm of a power of two.
func (b Bytes) Shift() uint { return uint(bits.TrailingZeros64(uint64(b))) }

// String returns b in the largest unit that leaves a whole number.
func (b Bytes) String() string { return byteScale.formatWhole(uint64(b)) }

// MarshalText returns the same text as String.
func (b Bytes) MarshalText() ([]byte, error) { return []byte(b.String()), nil }

// UnmarshalText reads a size such as "64MiB".
func (b *Bytes) UnmarshalText(text []byte) error { return parseWhole(byteScale, text, b) }

// Address is a byte address as a trace gives it: virtual, unless the system has no OS.
type Address uint64

// PhysicalAddress is a byte address in the memory system.
type PhysicalAddress uint64
