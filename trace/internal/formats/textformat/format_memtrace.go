package textformat

import (
	"github.com/hmsim/hmsim/trace/internal/formats/columns"
	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// memtraceFormat is that of the memtrace tool of Ewha Womans University.
var memtraceFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "memtrace", Level: memref.Processor,
		Description: "memtrace: readi, readd or write, a hex address and a size",
	},
	Example: "readd 0x4a2f10 8",
	parse:   parseMemtrace,
	layouts: [][]columns.Meaning{{
		{Role: columns.Op},
		{Role: columns.Address, Unit: "hex"},
		{Role: columns.Size, Unit: "bytes"},
	}},
}

var memtraceKinds = lexer.NewVocabulary("readi, readd or write", [...]string{memref.Load: "readd", memref.Fetch: "readi", memref.Store: "write", memref.Modify: ""})

func parseMemtrace(p *parser) { p.programAccess(p.Operation(memtraceKinds)) }
