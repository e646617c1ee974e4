package textformat

import (
	"encoding/binary"
	"math"

	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// pagesFormat is a reference string, as in textbooks and the LIRS traces.
var pagesFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "pages", Level: memref.Block,
		Description: "one decimal page number a line, as in the LIRS traces",
	},
	addressing: memref.ByPages,
	Example:    "2819",
	parse:      parsePages,
	plain:      plainPages,
	doubt:      doubtPages,
}

func parsePages(p *parser) {
	// The LIRS traces mark checkpoints with a star.
	if p.Text[p.ValueStart()] == '*' && p.AcceptWord("*") {
		return
	}
	hex := p.AtHexPrefix()
	p.emitPages(p.Number("page number"), 1)
	if hex && p.Fault == nil {
		p.unusual = true
	}
}

func plainPages(p *parser, text []byte, batch []memref.Ref) plainRun {
	shift, used, n := p.options.PageSize.Shift()&63, 0, 0
	for ; n < len(batch) && len(text)-used >= len(lexer.Window{}); n++ {
		w := (*lexer.Window)(text[used:])
		page, end := lexer.EightDigits(binary.LittleEndian.Uint64(w[:]))
		if end == 8 {
			page, end = lexer.DecimalAt(w, 0)
		}
		if end == 0 || w[end] != '\n' || page > math.MaxUint64>>shift {
			break
		}
		memref.Set(&batch[n], memref.Load, page<<shift, 0)
		used += int(end) + 1
	}
	return plainRun{used, n, n}
}

func doubtPages(t trial) string {
	if t.unusual || t.headerBegins("addr") {
		return "a list of addresses, which the address format reads once each has R or W after it"
	}
	return ""
}
