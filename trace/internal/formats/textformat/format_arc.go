package textformat

import (
	"math"

	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// arcFormat is that of the traces in Megiddo and Modha's ARC paper (FAST 2003).
var arcFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "arc", Level: memref.Block,
		Description: "ARC block trace: first block, block count, two unused numbers; a block is a page",
	},
	addressing: memref.ByPages,
	Example:    "110765 64 0 0",
	parse:      parseARC,
	plain:      plainARC,
	doubt:      doubtARC,
}

func parseARC(p *parser) {
	first, count := p.Number("first block"), p.Number("block count")
	p.Number("third field")
	p.Number("request number")
	p.emitPages(first, count)
}

func plainARC(p *parser, text []byte, batch []memref.Ref) (run plainRun) {
	shift := p.options.PageSize.Shift() & 63
	for run.refs < len(batch) && len(text)-run.bytes >= len(lexer.Window{}) {
		w, start := (*lexer.Window)(text[run.bytes:]), uint8(0)
		var fields [4]uint64
		for i, after := range [...]byte{' ', ' ', ' ', '\n'} {
			value, end := lexer.DecimalAt(w, start)
			if end == start || w[end] != after {
				return run
			}
			fields[i], start = value, end+1
		}
		first, count, room := fields[0], fields[1], batch[run.refs:]
		if count > min(uint64(len(room)), maxRequestPages) || first+count > math.MaxUint64>>shift {
			break
		}
		setPages(room[:count], first, shift)
		run = plainRun{run.bytes + int(start), run.lines + 1, run.refs + int(count)}
	}
	return run
}

// doubtARC knows object traces of four numbers that begin with a coarse time.
func doubtARC(t trial) string {
	rises, falls := t.trend(func(r memref.Ref) uint64 { return uint64(r.Address) })
	ticks := len(t.refs) >= beyondChance && falls == 0 && rises > 0 && rises < len(t.refs)/2
	if ticks || t.headerBegins("time", "cycle", "tick") {
		return "an unsupported format with a time in its first column"
	}
	return ""
}
