package lexer

import "math/bits"

// AtHexPrefix reports whether the field begins with 0x.
func (c *Cursor) AtHexPrefix() bool { return HasHexPrefix(c.Text, c.ValueStart()) }

// AtLeadingZero reports whether the field is a number that may be decimal, octal or hex.
func (c *Cursor) AtLeadingZero() bool {
	i := c.ValueStart()
	return c.Text[i] == '0' && Classes[c.Text[i+1]] < Letter
}

// HasHexPrefix reports whether 0x or 0X stands at i.
func HasHexPrefix(text []byte, i int) bool { return text[i] == '0' && text[i+1]|0x20 == 'x' }

// Hex reads a hexadecimal field, with or without 0x.
func (c *Cursor) Hex(name string) uint64 {
	text, start := c.Text, c.Pos
	if HasHexPrefix(text, start) {
		start += 2
	}
	var value uint64
	i := start
	for ; Classes[text[i]] < Letter; i++ {
		value = value<<4 | uint64(Classes[text[i]])
	}
	if next := plainEnd(text, i); next != 0 && i > start && i-start <= 16 {
		c.Pos = next
		return value
	}
	return c.anyHex(name)
}

// anyHex is Hex for the fields that are not plain.
func (c *Cursor) anyHex(name string) uint64 {
	text, start := c.Text, c.ValueStart()
	if HasHexPrefix(text, start) {
		start += 2
	}
	var value, seen uint64
	i := start
	for ; Classes[text[i]] < Letter; i++ {
		seen |= value
		value = value<<4 | uint64(Classes[text[i]])
	}
	if i == start || seen>>60 != 0 || !c.EndField(i) {
		c.Reject(name, "a hexadecimal number of up to 64 bits")
		return 0
	}
	return value
}

// Number reads a field that is decimal unless it begins with 0x.
func (c *Cursor) Number(name string) uint64 {
	text, start := c.Text, c.Pos
	var value uint64
	i := start
	for ; text[i]-'0' < 10; i++ {
		value = value*10 + uint64(text[i]-'0')
	}
	if next := plainEnd(text, i); next != 0 && i > start && i-start <= safeDigits {
		c.Pos = next
		return value
	}
	return c.anyNumber(name)
}

// safeDigits is how many decimal digits always fit 64 bits.
const safeDigits = 19

// anyNumber is Number for the fields that are not plain.
func (c *Cursor) anyNumber(name string) uint64 {
	text, start := c.Text, c.ValueStart()
	if HasHexPrefix(text, start) {
		return c.Hex(name)
	}
	var value uint64
	i := start
	for ; text[i]-'0' < 10; i++ {
		value = value*10 + uint64(text[i]-'0')
	}
	if i == start || (i-start > safeDigits && overflows(text[start:i])) || !c.EndField(i) {
		c.Reject(name, "a decimal number of up to 64 bits")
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

// AnyField reads a field of any text.
func (c *Cursor) AnyField(name string) []byte {
	field := c.Field()
	if len(field) == 0 || !c.EndField(c.ValueStart()+len(field)) {
		c.Reject(name, "one word")
	}
	return field
}

// Scaled turns a count of some unit into bytes.
func (c *Cursor) Scaled(name string, count, unit uint64) uint64 {
	high, bytes := bits.Mul64(count, unit)
	if high != 0 {
		c.Fail("%s %d lies beyond 64-bit addresses", name, count)
	}
	return bytes
}
