package trace

import (
	"encoding/binary"
	"math"
)

// pagesFormat is a reference string, as in textbooks and the LIRS traces.
var pagesFormat = format{
	FormatInfo: FormatInfo{"pages", "one decimal page number a line, as in the LIRS traces", Block},
	addressing: ByPages,
	example:    "2819",
	parse:      parsePages,
	plain:      plainPages,
	doubt:      doubtPages,
}

func parsePages(p *parser) {
	// The LIRS traces mark checkpoints with a star.
	if p.text[p.open()] == '*' && p.acceptWord("*") {
		return
	}
	hex := p.atHexPrefix()
	p.emitPages(p.number("page number"), 1)
	if hex && p.fault == nil {
		p.unusual = true
	}
}

func plainPages(p *parser, text []byte, batch []Ref) plainRun {
	shift, used, n := p.options.PageSize.Shift()&63, 0, 0
	for ; n < len(batch) && len(text)-used >= len(window{}); n++ {
		w := (*window)(text[used:])
		page, end := eightDigits(binary.LittleEndian.Uint64(w[:]))
		if end == 8 {
			page, end = decimalAt(w, 0)
		}
		if end == 0 || w[end] != '\n' || page > math.MaxUint64>>shift {
			break
		}
		batch[n].set(Load, page<<shift, 0)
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
