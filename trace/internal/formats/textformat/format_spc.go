package textformat

import (
	"github.com/hmsim/hmsim/trace/internal/formats/columns"
	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// spcFormat is the Storage Performance Council's, as in the UMass Financial traces.
var spcFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "spc", Level: memref.Block,
		Description: "SPC block trace: unit, 512-byte sector, bytes, r or w, seconds",
	},
	Example:  "0,303567,3584,w,0.026214",
	timeUnit: "s",
	parse:    parseSPC,
	layouts: [][]columns.Meaning{{
		{Role: columns.Volume},
		{Role: columns.Address, Unit: "sectors"},
		{Role: columns.Size, Unit: "bytes"},
		{Role: columns.Op},
		{Role: columns.Time, Unit: "s"},
	}},
}

const sectorSize = 512

func parseSPC(p *parser) {
	volume := p.unit(p.Number("unit"))
	address, size := p.Scaled("sector", p.Number("sector"), sectorSize), p.Number("size")
	kind := p.Operation(readOrWrite)
	time := p.since(lexer.Decimal{}, p.Time())
	p.SkipRest()
	p.emitRequest(memref.Ref{Address: units.Address(address), Time: time, Volume: volume, Kind: kind}, size)
}
