package trace

// arcFormat is that of the traces in Megiddo and Modha's ARC paper (FAST 2003).
var arcFormat = format{
	FormatInfo: FormatInfo{"arc", "ARC block trace: first block, block count, two unused numbers; a block is a page", Block},
	addressing: ByPages,
	example:    "110765 64 0 0",
	parse:      parseARC,
	doubt:      doubtARC,
}

func parseARC(p *parser) {
	first, count := p.number("first block"), p.number("block count")
	p.number("third field")
	p.number("request number")
	p.emitPages(first, count)
}

// doubtARC knows object traces of four numbers that begin with a coarse time.
func doubtARC(t trial) string {
	rises, falls := t.trend(func(r Ref) uint64 { return uint64(r.Address) })
	ticks := len(t.refs) >= beyondChance && falls == 0 && rises > 0 && rises < len(t.refs)/2
	if ticks || t.headerBegins("time", "cycle", "tick") {
		return "an unsupported format with a time in its first column"
	}
	return ""
}
