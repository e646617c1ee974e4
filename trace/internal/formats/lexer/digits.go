package lexer

import (
	"encoding/binary"
	"math/bits"
)

// A Window is the text from the start of a line. Places in it are bytes, and it
// is so long that reading a number at any of them needs no check of bounds.
type Window = [256 + 16]byte

// eachByte repeats a byte in all eight of a word.
const eachByte = 0x0101010101010101

// DecimalAt reads up to 16 digits at i, and returns where they end.
func DecimalAt(w *Window, i uint8) (value uint64, end uint8) {
	value, n := EightDigits(binary.LittleEndian.Uint64(w[i:]))
	if n < 8 {
		return value, i + n
	}
	low, n := EightDigits(binary.LittleEndian.Uint64(w[i+8:]))
	return value*powersOfTen[n] + low, i + 8 + n
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// EightDigits returns the value and the number of the digits with which eight
// bytes begin. It works on all at once, as a loop mispredicts where they end.
func EightDigits(word uint64) (uint64, uint8) {
	word ^= '0' * eachByte
	n := uint8(bits.TrailingZeros64((word+(0x80-10)*eachByte|word)&(0x80*eachByte))) >> 3
	// With the digits at the top, join neighbours into pairs, fours and the eight.
	word = word << (64 - 8*n) * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32, n
}

// HexAt reads up to 16 hexadecimal digits at i, and returns where they end.
func HexAt(w *Window, i uint8) (value uint64, end uint8) {
	for n, b := range w[i:][:16] {
		if Classes[b] >= Letter {
			return value, i + uint8(n)
		}
		value = value<<4 | uint64(Classes[b])
	}
	return value, i + 16
}
