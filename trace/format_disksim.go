package trace

import "github.com/hmsim/hmsim/units"

// disksimFormat is the text input of DiskSim, and of SSDsim and MQSim after it.
var disksimFormat = format{
	FormatInfo: FormatInfo{"disksim", "DiskSim block trace: time, unit, 512-byte sector, sector count, 1 to read or 0 to write", Block},
	example:    "26214000 0 4096 8 1",
	parse:      parseDiskSim,
	doubt:      doubtDiskSim,
}

func parseDiskSim(p *parser) {
	at := p.time()
	if at.fraction != 0 && p.timeUnit.span == units.Nanosecond {
		p.fail("the time has a fraction, but the trace began in whole nanoseconds; %s", disksimInMilliseconds)
	}
	volume := p.unit(p.number("unit"))
	address := p.scaled("sector", p.number("sector"), sectorSize)
	size := p.scaled("sector count", p.number("sector count"), sectorSize)
	// DiskSim's flags are hex. The lowest says read, and the others do not change what is accessed.
	kind := Store
	switch flags := p.hex("flags"); {
	case flags > 0xf:
		p.fail("flags %#x are not one hex digit", flags)
	case flags&1 == 1:
		kind = Load
	case flags != 0:
		p.unusual = true
	}
	p.emitRequest(Ref{Address: units.Address(address), Time: p.since(decimal{}, at), Volume: volume, Kind: kind}, size)
}

const disksimInMilliseconds = "for milliseconds, say --columns time=1:ms,volume=2,address=3:sectors,size=4:sectors,read=5"

// disksimTimeUnit tells DiskSim's milliseconds, which have fractions, from the
// whole nanoseconds of its successors.
func disksimTimeUnit(sample []byte) timeUnit {
	c := cursor{text: sample}
	for lines := 0; c.pos < len(sample) && lines < sampleLines; c.endLine() {
		if c.beginLine() {
			lines++
			if c.fault = nil; c.time().fraction != 0 && c.fault == nil {
				return timeUnits["ms"]
			}
		}
	}
	return timeUnits["ns"]
}

// doubtDiskSim knows other tables of five numbers, and times too dense for nanoseconds.
func doubtDiskSim(t trial) string {
	if len(t.refs) == 0 {
		return ""
	}
	rises, falls := t.trend(func(r Ref) uint64 { return uint64(r.Time) })
	span := t.refs[len(t.refs)-1].Time - t.refs[0].Time
	switch {
	case t.unusual || falls > 1+rises/4:
		return "another table of five numbers, which --columns can describe"
	case t.info.TimeUnit == "ns" && rises > 0 && falls == 0 && span < units.Time(rises)*units.Microsecond:
		return "the same with a coarser time than nanoseconds (" + disksimInMilliseconds + ")"
	}
	return ""
}
