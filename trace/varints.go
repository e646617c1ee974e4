package trace

import (
	"encoding/binary"
	"math/bits"
)

// A varints reads unsigned LEB128 numbers and strings from memory. After a
// fault it yields zeros, so that one check at the end is enough.
type varints struct {
	data []byte
	pos  int
	bad  bool
}

func (v *varints) more() bool { return v.pos < len(v.data) }

func (v *varints) next() uint64 {
	if v.more() && v.data[v.pos] < 0x80 {
		v.pos++
		return uint64(v.data[v.pos-1])
	}
	rest := v.data[v.pos:]
	if len(rest) >= 8 {
		if value, size := shortVarint(binary.LittleEndian.Uint64(rest)); size <= 8 {
			v.pos += size
			return value
		}
	}
	value, size := binary.Uvarint(rest)
	if size <= 0 {
		return v.fail()
	}
	v.pos += size
	return value
}

// shortVarint returns the number with which eight bytes begin and its size, or
// a size of 9 if it is longer. Like eightDigits, it has no branch to mispredict.
func shortVarint(word uint64) (value uint64, size int) {
	ends := ^word & (0x80 * eachByte)
	word &= ends - 1
	word = word&0x007f007f007f007f | word&0x7f007f007f007f00>>1
	word = word&0x00003fff00003fff | word&0x3fff00003fff0000>>2
	return word&0x0fffffff | word>>32<<28, bits.TrailingZeros64(ends)>>3 + 1
}

// atMost reads a number that must not exceed limit.
func (v *varints) atMost(limit uint64) uint64 {
	if value := v.next(); value <= limit {
		return value
	}
	return v.fail()
}

// unzigzag turns a stored number into a difference, to be added modulo 2^64.
func unzigzag(value uint64) uint64 { return value>>1 ^ -(value & 1) }

func (v *varints) bytes(n uint64) []byte {
	if n > uint64(len(v.data)-v.pos) {
		n = v.fail()
	}
	v.pos += int(n)
	return v.data[v.pos-int(n) : v.pos]
}

func (v *varints) text() string { return string(v.bytes(v.next())) }

func (v *varints) fail() uint64 {
	v.pos, v.bad = len(v.data), true
	return 0
}

func appendNumbers(out []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		out = binary.AppendUvarint(out, n)
	}
	return out
}

func appendText(out []byte, s string) []byte { return append(appendNumbers(out, uint64(len(s))), s...) }
