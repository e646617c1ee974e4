package trace

// A varints reads unsigned LEB128 numbers and strings from memory. After a
// fault it yields zeros, so that one check at the end is enough.
type varints struct {
	data []byte
	pos  int
	bad  bool
}

func (v *varints) more() bool { return v.pos < len(v.data) }

func (v *varints) next() uint64 {
	var value uint64
	for shift := uint(0); shift < 64 && v.pos < len(v.data); shift += 7 {
		b := v.data[v.pos]
		v.pos++
		value |= uint64(b&0x7f) << shift
		if b < 0x80 && (shift < 63 || b < 2) {
			return value
		}
	}
	return v.fail()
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
