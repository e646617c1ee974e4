package trace

import (
	"math"

	"github.com/hmsim/hmsim/units"
)

// spcFormat is the Storage Performance Council's, as in the UMass Financial traces.
var spcFormat = format{
	FormatInfo: FormatInfo{"spc", "SPC block trace: unit, 512-byte sector, bytes, r or w, seconds", Block},
	timed:      true,
	example:    "0,303567,3584,w,0.026214",
	parse:      parseSPC,
}

const sectorSize = 512

func parseSPC(p *parser) {
	unit, sector, size := p.number("unit"), p.number("sector"), p.number("size")
	kind := p.operation(readOrWrite)
	time := p.stamp(p.seconds("time"))
	p.skipRest()
	switch {
	case unit > math.MaxUint16:
		p.fail("unit %d is above the limit of %d", unit, math.MaxUint16)
	case sector > math.MaxUint64/sectorSize:
		p.fail("sector %d lies beyond 64-bit addresses", sector)
	}
	p.emitRequest(Ref{Address: units.Address(sector * sectorSize), Time: time, Volume: Volume(unit), Kind: kind}, size)
}
