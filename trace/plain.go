package trace

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/hmsim/hmsim/units"
)

// A plainReader is a format's short cut for lines as programs write them: one
// space between fields, and LF at the end. It reads such lines from the front of
// text straight into batch, and stops before any other, which the format's parse
// then reads or rejects. So it reports no faults, and must agree with parse on
// every line that it takes.
type plainReader func(p *parser, text []byte, batch []Ref) plainRun

// A plainRun counts what a plainReader took and gave.
type plainRun struct{ bytes, lines, refs int }

// A window is the text from the start of a line, and longer than any plain line
// with what is read past its end.
type window = [128]byte

// decimalAt reads up to 16 digits at i, and returns where they end.
func decimalAt(w *window, i int) (value uint64, end int) {
	value, n := eightDigits(binary.LittleEndian.Uint64(w[i:]))
	if n < 8 {
		return value, i + n
	}
	low, n := eightDigits(binary.LittleEndian.Uint64(w[i+8:]))
	return value*powersOfTen[n] + low, i + 8 + n
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// eightDigits returns the value and the number of the digits with which eight
// bytes begin. It works on all at once, as a loop mispredicts where they end.
func eightDigits(word uint64) (uint64, int) {
	const eachByte = 0x0101010101010101
	word ^= '0' * eachByte
	n := bits.TrailingZeros64((word+(0x80-10)*eachByte|word)&(0x80*eachByte)) >> 3
	// With the digits at the top, join neighbours into pairs, fours and the eight.
	word = word << uint(64-8*n) * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32, n
}

// hexAt reads up to 16 hexadecimal digits at i, and returns where they end.
func hexAt(w *window, i int) (value uint64, end int) {
	for end = i; end < i+16 && classes[w[end]] < letter; end++ {
		value = value<<4 | uint64(classes[w[end]])
	}
	return value, end
}

// set stores a reference to one byte. Assigning a Ref literal would build it
// aside and copy it, which stalls on the narrow fields.
func (r *Ref) set(kind Kind, address, instructions uint64) {
	*r = Ref{}
	r.Address, r.Instructions, r.Size, r.Kind = units.Address(address), instructions, 1, kind
}

// extend lengthens refs by n references of any content, and returns those.
func extend(refs *[]Ref, n int) []Ref {
	before := len(*refs)
	*refs = slices.Grow(*refs, n)[:before+n]
	return (*refs)[before:]
}
