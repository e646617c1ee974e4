package trace

import "github.com/hmsim/hmsim/units"

// msrFormat is that of the MSR Cambridge traces (Narayanan, Donnelly and Rowstron, FAST 2008).
var msrFormat = format{
	FormatInfo: FormatInfo{"msr", "MSR Cambridge block trace: time in 100 ns, host, disk, Read or Write, byte offset, bytes, response time", Block},
	example:    "128166372000000000,web,0,Read,8192,4096,250",
	parse:      parseMSR,
}

func parseMSR(p *parser) {
	// Whole numbers only: a spreadsheet's 1.28166E+17 has lost the time.
	at := decimal{whole: p.number("time")}
	host, disk := p.anyField("host"), p.number("disk")
	kind, offset, size := p.operation(readOrWrite), p.number("offset"), p.number("size")
	p.number("response time")
	p.checkRequest(offset, size)
	if p.complete() {
		time := p.sinceFirst(at)
		p.emitRequest(Ref{Address: units.Address(offset), Time: time, Volume: p.volume(host, nil, disk), Kind: kind}, size)
	}
}
