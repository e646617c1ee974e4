package trace

// formats lists the text formats, by name.
var formats = []*format{
	&addressFormat, &arcFormat, &csvFormat, &disksimFormat, &dramsim3Format, &lackeyFormat, &memtraceFormat,
	&msrFormat, &nvmainFormat, &pagesFormat, &pinFormat, &ramulatorCPUFormat, &spcFormat,
}

// fixedColumns gives the meaning of each column of the formats that a table
// with a header can resemble. A header that says otherwise makes it csv.
var fixedColumns = map[string][][]meaning{
	"address":  {{{addressRole, "hex"}, {role: opRole}}, {{role: opRole}, {role: addressRole}}},
	"disksim":  {{{role: timeRole}, {role: volumeRole}, {addressRole, "sectors"}, {sizeRole, "sectors"}, {role: readRole}}},
	"dramsim3": {{{addressRole, "hex"}, {role: opRole}, {timeRole, "cycles"}}},
	"lackey":   {{{role: opRole}, {addressRole, "hex"}, {sizeRole, "bytes"}}},
	"memtrace": {{{role: opRole}, {addressRole, "hex"}, {sizeRole, "bytes"}}},
	"msr":      {{{timeRole, "100ns"}, {role: hostRole}, {role: volumeRole}, {role: opRole}, {addressRole, "bytes"}, {sizeRole, "bytes"}}},
	"spc":      {{{role: volumeRole}, {addressRole, "sectors"}, {sizeRole, "bytes"}, {role: opRole}, {timeRole, "s"}}},
}

// prepare settles what the start of the text decides for the whole trace.
func (p *parser) prepare() *mismatch {
	p.info = p.format.info()
	switch p.format {
	case &csvFormat:
		return p.findTable()
	case &disksimFormat:
		p.setTimeUnit(disksimTimeUnit(p.text))
	case &msrFormat:
		p.setTimeUnit(timeUnits["100ns"])
	case &spcFormat:
		p.setTimeUnit(timeUnits["s"])
	case &dramsim3Format, &nvmainFormat:
		p.setTimeUnit(timeUnits["cycles"])
	}
	return nil
}
