package units

import (
	"encoding/binary"
	"math/bits"
)

// LineData is the content of a line.
type LineData [LineSize]byte

// FlipWordBits is the size of the words of Flip-N-Write. Each has one more bit, which says whether it is inverted.
const FlipWordBits = 32

// A BitChange says how many bits a write of one line changes. The zero value is a write whose data is unknown.
type BitChange struct {
	// Plain counts the bits that differ. Flipped counts those that Flip-N-Write programs, flags included.
	Plain, Flipped uint16
	// Known is false if the data is not known, and the counts then mean nothing.
	Known bool
}

// ChangeBetween compares two contents of a line. What Flip-N-Write programs does not
// depend on how a word was stored: keeping its flag changes the bits that differ,
// and toggling the flag changes all others.
func ChangeBetween(before, after *LineData) BitChange {
	change := BitChange{Known: true}
	for i := 0; i < len(before); i += FlipWordBits / 8 {
		differing := uint16(bits.OnesCount32(binary.LittleEndian.Uint32(before[i:]) ^ binary.LittleEndian.Uint32(after[i:])))
		change.Plain += differing
		change.Flipped += min(differing, FlipWordBits-differing+1)
	}
	return change
}
