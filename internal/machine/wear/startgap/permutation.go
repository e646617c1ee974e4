package startgap

import "math/bits"

// A Permutation is a fixed one-to-one mapping of the numbers below a size, and leaves
// all others alone. The zero value is the identity.
//
// It is a Feistel network over the next power of two, applied again until the result
// is in range: fewer than two times on average.
type Permutation struct {
	size              uint64
	lowBits           int
	lowMask, highMask uint64
	// keys has a pair for each round: one changes the high half and one the low.
	keys [4][2]uint64
}

// NewPermutation returns the permutation that a seed picks.
func NewPermutation(size, seed uint64) Permutation {
	width := bits.Len64(max(size, 1) - 1)
	p := Permutation{size: size, lowBits: width / 2, lowMask: 1<<(width/2) - 1, highMask: 1<<(width-width/2) - 1}
	for round := range p.keys {
		for half := range p.keys[round] {
			seed += 0x9e3779b97f4a7c15
			p.keys[round][half] = mix(seed)
		}
	}
	return p
}

// Apply returns the place of a number.
func (p *Permutation) Apply(n uint64) uint64 {
	if n >= p.size {
		return n
	}
	high, low := n>>p.lowBits, n&p.lowMask
	for {
		for i := range p.keys {
			high ^= mix(low+p.keys[i][0]) & p.highMask
			low ^= mix(high+p.keys[i][1]) & p.lowMask
		}
		if n = high<<p.lowBits | low; n < p.size {
			return n
		}
	}
}

// Invert returns the number that has a place.
func (p *Permutation) Invert(n uint64) uint64 {
	if n >= p.size {
		return n
	}
	high, low := n>>p.lowBits, n&p.lowMask
	for {
		for i := len(p.keys) - 1; i >= 0; i-- {
			low ^= mix(high+p.keys[i][1]) & p.lowMask
			high ^= mix(low+p.keys[i][0]) & p.highMask
		}
		if n = high<<p.lowBits | low; n < p.size {
			return n
		}
	}
}

// mix is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
