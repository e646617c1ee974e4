package trace

import "math/bits"

// atHexPrefix reports whether the field begins with 0x.
func (c *cursor) atHexPrefix() bool { return hasHexPrefix(c.text, c.open()) }

// atLeadingZero reports whether the field is a number that may be decimal, octal or hex.
func (c *cursor) atLeadingZero() bool {
	i := c.open()
	return c.text[i] == '0' && classes[c.text[i+1]] < letter
}

func hasHexPrefix(text []byte, i int) bool { return text[i] == '0' && text[i+1]|0x20 == 'x' }

// hex reads a hexadecimal field, with or without 0x.
func (c *cursor) hex(name string) uint64 {
	text, start := c.text, c.pos
	if hasHexPrefix(text, start) {
		start += 2
	}
	var value uint64
	i := start
	for ; classes[text[i]] < letter; i++ {
		value = value<<4 | uint64(classes[text[i]])
	}
	if next := plainEnd(text, i); next != 0 && i > start && i-start <= 16 {
		c.pos = next
		return value
	}
	return c.anyHex(name)
}

// anyHex is hex for the fields that are not plain.
func (c *cursor) anyHex(name string) uint64 {
	text, start := c.text, c.open()
	if hasHexPrefix(text, start) {
		start += 2
	}
	var value, seen uint64
	i := start
	for ; classes[text[i]] < letter; i++ {
		seen |= value
		value = value<<4 | uint64(classes[text[i]])
	}
	if i == start || seen>>60 != 0 || !c.close(i) {
		c.reject(name, "a hexadecimal number of up to 64 bits")
		return 0
	}
	return value
}

// number reads a field that is decimal unless it begins with 0x.
func (c *cursor) number(name string) uint64 {
	text, start := c.text, c.pos
	var value uint64
	i := start
	for ; text[i]-'0' < 10; i++ {
		value = value*10 + uint64(text[i]-'0')
	}
	if next := plainEnd(text, i); next != 0 && i > start && i-start <= safeDigits {
		c.pos = next
		return value
	}
	return c.anyNumber(name)
}

// safeDigits is how many decimal digits always fit 64 bits.
const safeDigits = 19

// anyNumber is number for the fields that are not plain.
func (c *cursor) anyNumber(name string) uint64 {
	text, start := c.text, c.open()
	if hasHexPrefix(text, start) {
		return c.hex(name)
	}
	var value uint64
	i := start
	for ; text[i]-'0' < 10; i++ {
		value = value*10 + uint64(text[i]-'0')
	}
	if i == start || (i-start > safeDigits && overflows(text[start:i])) || !c.close(i) {
		c.reject(name, "a decimal number of up to 64 bits")
		return 0
	}
	return value
}

func overflows(digits []byte) bool {
	const largest = "18446744073709551615"
	for len(digits) > len(largest) && digits[0] == '0' {
		digits = digits[1:]
	}
	return len(digits) > len(largest) || string(digits) > largest
}

// anyField reads a field of any text.
func (c *cursor) anyField(name string) []byte {
	field := c.field()
	if len(field) == 0 || !c.close(c.open()+len(field)) {
		c.reject(name, "one word")
	}
	return field
}

// scaled turns a count of some unit into bytes.
func (c *cursor) scaled(name string, count, unit uint64) uint64 {
	high, bytes := bits.Mul64(count, unit)
	if high != 0 {
		c.fail("%s %d lies beyond 64-bit addresses", name, count)
	}
	return bytes
}
