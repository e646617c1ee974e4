// Package varint codes unsigned LEB128 numbers, and strings after their length.
package varint

import (
	"encoding/binary"
	"math/bits"
)

// A Reader reads unsigned LEB128 numbers and strings from memory. After a
// fault it yields zeros, so that one check at the end is enough.
type Reader struct {
	Data []byte
	Pos  int
	Bad  bool
}

// More reports whether bytes are left.
func (v *Reader) More() bool { return v.Pos < len(v.Data) }

// Next reads a number.
func (v *Reader) Next() uint64 {
	if v.More() && v.Data[v.Pos] < 0x80 {
		v.Pos++
		return uint64(v.Data[v.Pos-1])
	}
	rest := v.Data[v.Pos:]
	if len(rest) >= 8 {
		if value, size := Short(binary.LittleEndian.Uint64(rest)); size <= 8 {
			v.Pos += size
			return value
		}
	}
	value, size := binary.Uvarint(rest)
	if size <= 0 {
		return v.Fail()
	}
	v.Pos += size
	return value
}

// Short returns the number with which eight bytes begin and its size, or
// a size of 9 if it is longer. It has no branch to mispredict.
func Short(word uint64) (value uint64, size int) {
	ends := ^word & 0x8080808080808080
	word &= ends - 1
	word = word&0x007f007f007f007f | word&0x7f007f007f007f00>>1
	word = word&0x00003fff00003fff | word&0x3fff00003fff0000>>2
	return word&0x0fffffff | word>>32<<28, bits.TrailingZeros64(ends)>>3 + 1
}

// AtMost reads a number that must not exceed limit.
func (v *Reader) AtMost(limit uint64) uint64 {
	if value := v.Next(); value <= limit {
		return value
	}
	return v.Fail()
}

// Unzigzag turns a stored number into a difference, to be added modulo 2^64.
func Unzigzag(value uint64) uint64 { return value>>1 ^ -(value & 1) }

// Bytes takes the next n bytes.
func (v *Reader) Bytes(n uint64) []byte {
	if n > uint64(len(v.Data)-v.Pos) {
		n = v.Fail()
	}
	v.Pos += int(n)
	return v.Data[v.Pos-int(n) : v.Pos]
}

// Text reads a string.
func (v *Reader) Text() string { return string(v.Bytes(v.Next())) }

// Fail marks the data as bad, and returns 0.
func (v *Reader) Fail() uint64 {
	v.Pos, v.Bad = len(v.Data), true
	return 0
}

// Append appends numbers.
func Append(out []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		out = binary.AppendUvarint(out, n)
	}
	return out
}

// AppendText appends a string.
func AppendText(out []byte, s string) []byte { return append(Append(out, uint64(len(s))), s...) }
