package textformat

import (
	"bytes"

	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// pinFormat is written by the two pinatrace tools among Intel Pin's samples.
var pinFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "pin", Level: memref.Processor,
		Description: "Pin pinatrace: instruction address and colon, R or W, hex address; in the long form a size and a value",
	},
	Example:   "0x401a2c: W 0x7ffc1008",
	parse:     parsePin,
	ownHeader: true,
}

func parsePin(p *parser) {
	ip, kind := p.instructionAddress(), p.Operation(readOrWrite)
	var address uint64
	// C's %p prints a null pointer as a word.
	if p.Text[p.ValueStart()] != '(' || !p.AcceptWord("(nil)") {
		address = p.Hex("address")
	}
	size := uint64(1)
	if p.More() {
		size = p.Number("size")
		// A colon betrays a second record, where threads wrote over each other.
		if p.More() && bytes.IndexByte(p.AnyField("value"), ':') >= 0 {
			p.Fail("the line holds the start of another record")
		}
	}
	if p.checkAccess(address, size); !p.complete() {
		return
	}
	// An instruction that reads and writes gives two lines.
	instructions := uint64(1)
	if kind == memref.Store && p.afterLoad && ip == p.lastIP {
		instructions = 0
	}
	p.lastIP, p.afterLoad = ip, kind == memref.Load
	p.Emit(kind, address, instructions).Size = uint32(size)
}

// instructionAddress reads a hexadecimal field that ends in a colon.
func (p *parser) instructionAddress() (ip uint64) {
	text, start := p.Text, p.ValueStart()
	if lexer.HasHexPrefix(text, start) {
		start += 2
	}
	i := start
	for ; lexer.Classes[text[i]] < lexer.Letter; i++ {
		ip = ip<<4 | uint64(lexer.Classes[text[i]])
	}
	if i == start || i-start > 16 || text[i] != ':' || !p.EndField(i+1) {
		p.Reject("instruction address", "a hexadecimal number and a colon")
	}
	return ip
}
