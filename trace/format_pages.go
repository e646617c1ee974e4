package trace

// pagesFormat is a reference string, as in textbooks and the LIRS traces.
var pagesFormat = format{
	FormatInfo: FormatInfo{"pages", "one decimal page number a line, as in the LIRS traces", Block},
	example:    "2819",
	parse:      parsePages,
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

func doubtPages(t trial) string {
	if t.unusual || t.headerBegins("addr") {
		return "a list of addresses, which the address format reads once each has R or W after it"
	}
	return ""
}
