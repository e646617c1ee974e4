package textformat

import (
	"github.com/hmsim/hmsim/trace/internal/formats/columns"
	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// disksimFormat is the text input of DiskSim, and of SSDsim and MQSim after it.
var disksimFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "disksim", Level: memref.Block,
		Description: "DiskSim block trace: time, unit, 512-byte sector, sector count, 1 to read or 0 to write",
	},
	Example: "26214000 0 4096 8 1",
	prepare: prepareDiskSim,
	parse:   parseDiskSim,
	doubt:   doubtDiskSim,
	layouts: [][]columns.Meaning{{
		{Role: columns.Time},
		{Role: columns.Volume},
		{Role: columns.Address, Unit: "sectors"},
		{Role: columns.Size, Unit: "sectors"},
		{Role: columns.Read},
	}},
}

func prepareDiskSim(p *parser) *mismatch {
	p.setTimeUnit(disksimTimeUnit(p.Text))
	return nil
}

func parseDiskSim(p *parser) {
	at := p.Time()
	if at.Fraction != 0 && p.timeUnit.Span == units.Nanosecond {
		p.Fail("the time has a fraction, but the trace began in whole nanoseconds; %s", disksimInMilliseconds)
	}
	volume := p.unit(p.Number("unit"))
	address := p.Scaled("sector", p.Number("sector"), sectorSize)
	size := p.Scaled("sector count", p.Number("sector count"), sectorSize)
	// DiskSim's flags are hex. The lowest says read, and the others do not change what is accessed.
	kind := memref.Store
	switch flags := p.Hex("flags"); {
	case flags > 0xf:
		p.Fail("flags %#x are not one hex digit", flags)
	case flags&1 == 1:
		kind = memref.Load
	case flags != 0:
		p.unusual = true
	}
	p.emitRequest(memref.Ref{Address: units.Address(address), Time: p.since(lexer.Decimal{}, at), Volume: volume, Kind: kind}, size)
}

const disksimInMilliseconds = "for milliseconds, say --columns time=1:ms,volume=2,address=3:sectors,size=4:sectors,read=5"

// disksimTimeUnit tells DiskSim's milliseconds, which have fractions, from the
// whole nanoseconds of its successors.
func disksimTimeUnit(sample []byte) columns.TimeUnit {
	c := lexer.Cursor{Text: sample}
	for lines := 0; c.Pos < len(sample) && lines < sampleLines; c.EndLine() {
		if c.BeginLine() {
			lines++
			if c.Fault = nil; c.Time().Fraction != 0 && c.Fault == nil {
				return columns.TimeUnits["ms"]
			}
		}
	}
	return columns.TimeUnits["ns"]
}

// doubtDiskSim knows other tables of five numbers, and times too dense for nanoseconds.
func doubtDiskSim(t trial) string {
	if len(t.refs) == 0 {
		return ""
	}
	rises, falls := t.trend(func(r memref.Ref) uint64 { return uint64(r.Time) })
	span := t.refs[len(t.refs)-1].Time - t.refs[0].Time
	switch {
	case t.unusual || falls > 1+rises/4:
		return "another table of five numbers, which --columns can describe"
	case t.info.TimeUnit == "ns" && rises > 0 && falls == 0 && span < units.Time(rises)*units.Microsecond:
		return "the same with a coarser time than nanoseconds (" + disksimInMilliseconds + ")"
	}
	return ""
}
