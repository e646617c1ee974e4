package textformat

import (
	"regexp"

	"github.com/hmsim/hmsim/trace/internal/formats/columns"
	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// lackeyFormat is the output of Valgrind's lackey tool with --trace-mem=yes.
var lackeyFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "lackey", Level: memref.Processor,
		Description: "Valgrind lackey: I, L, S or M, a hex address and a size",
	},
	Example: "I  0401ab70,3",
	parse:   parseLackey,
	layouts: [][]columns.Meaning{{
		{Role: columns.Op},
		{Role: columns.Address, Unit: "hex"},
		{Role: columns.Size, Unit: "bytes"},
	}},
}

var (
	lackeyKinds  = lexer.NewVocabulary("I, L, S or M", [...]string{memref.Load: "l", memref.Fetch: "i", memref.Store: "s", memref.Modify: "m"})
	valgrindLine = regexp.MustCompile(`^==\d+==`)
)

func parseLackey(p *parser) {
	kind, ok := p.Accept(lackeyKinds)
	if !ok {
		if p.AcceptWord("sb") {
			p.Hex("superblock address")
		} else {
			p.Reject("operation", lackeyKinds.Need)
		}
		return
	}
	p.programAccess(kind)
}
