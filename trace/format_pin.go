package trace

import "bytes"

// pinFormat is written by the two pinatrace tools among Intel Pin's samples.
var pinFormat = format{
	FormatInfo: FormatInfo{"pin", "Pin pinatrace: instruction address and colon, R or W, hex address; in the long form a size and a value", Processor},
	example:    "0x401a2c: W 0x7ffc1008",
	parse:      parsePin,
}

func parsePin(p *parser) {
	ip, kind := p.instructionAddress(), p.operation(readOrWrite)
	var address uint64
	// C's %p prints a null pointer as a word.
	if p.text[p.open()] != '(' || !p.acceptWord("(nil)") {
		address = p.hex("address")
	}
	size := uint64(1)
	if p.more() {
		size = p.number("size")
		// A colon betrays a second record, where threads wrote over each other.
		if p.more() && bytes.IndexByte(p.anyField("value"), ':') >= 0 {
			p.fail("the line holds the start of another record")
		}
	}
	if p.checkAccess(address, size); !p.complete() {
		return
	}
	// An instruction that reads and writes gives two lines.
	instructions := uint64(1)
	if kind == Store && p.afterLoad && ip == p.lastIP {
		instructions = 0
	}
	p.lastIP, p.afterLoad = ip, kind == Load
	p.emit(kind, address, instructions).Size = uint32(size)
}

// instructionAddress reads a hexadecimal field that ends in a colon.
func (c *cursor) instructionAddress() (ip uint64) {
	text, start := c.text, c.open()
	if hasHexPrefix(text, start) {
		start += 2
	}
	i := start
	for ; classes[text[i]] < letter; i++ {
		ip = ip<<4 | uint64(classes[text[i]])
	}
	if i == start || i-start > 16 || text[i] != ':' || !c.close(i+1) {
		c.reject("instruction address", "a hexadecimal number and a colon")
	}
	return ip
}
