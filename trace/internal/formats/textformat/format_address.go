package textformat

import (
	"github.com/hmsim/hmsim/trace/internal/formats/columns"
	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// addressFormat covers course traces and the memory traces of Ramulator 1 and 2.
var addressFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "address", Level: memref.Processor,
		Description: "a hex address and R or W; or LD or ST and an address, decimal unless it has 0x",
	},
	Example: "0x41f7a0 R",
	parse:   parseAddress,
	layouts: [][]columns.Meaning{
		{{Role: columns.Address, Unit: "hex"}, {Role: columns.Op}},
		{{Role: columns.Op}, {Role: columns.Address}},
	},
}

var readOrWrite = lexer.NewVocabulary("R or W", [...]string{memref.Load: "r read", memref.Store: "w write", memref.Modify: ""})

func parseAddress(p *parser) {
	if lexer.Classes[p.Text[p.ValueStart()]] == lexer.Letter {
		if kind, ok := p.Accept(lexer.LoadOrStore); ok {
			p.Emit(kind, p.Number("address"), 1)
			return
		}
	}
	address := p.Hex("address")
	p.Emit(p.Operation(readOrWrite), address, 1)
}
