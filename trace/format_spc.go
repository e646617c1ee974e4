package trace

import "github.com/hmsim/hmsim/units"

// spcFormat is the Storage Performance Council's, as in the UMass Financial traces.
var spcFormat = format{
	FormatInfo: FormatInfo{"spc", "SPC block trace: unit, 512-byte sector, bytes, r or w, seconds", Block},
	example:    "0,303567,3584,w,0.026214",
	parse:      parseSPC,
}

const sectorSize = 512

func parseSPC(p *parser) {
	volume := p.unit(p.number("unit"))
	address, size := p.scaled("sector", p.number("sector"), sectorSize), p.number("size")
	kind := p.operation(readOrWrite)
	time := p.since(decimal{}, p.time())
	p.skipRest()
	p.emitRequest(Ref{Address: units.Address(address), Time: time, Volume: volume, Kind: kind}, size)
}
