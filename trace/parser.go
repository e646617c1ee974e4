package trace

import (
	"fmt"

	"github.com/hmsim/hmsim/units"
)

// A parser turns lines into references.
type parser struct {
	cursor
	format  *format
	options Options
	clock   units.Clock
	// info, timeUnit and table are settled by prepare.
	info     Info
	timeUnit timeUnit
	table    table
	// sampling is set during detection, which needs no request expanded.
	sampling bool

	refQueue
	records  uint64
	headings [][]byte
	// fetched is set once the trace has shown an instruction fetch.
	fetched bool
	// lastIP is the instruction of the last record, and afterLoad is set if that was a load.
	lastIP    uint64
	afterLoad bool
	// origin is the time of the first record.
	origin    decimal
	volumes   map[string]Volume
	volumeKey []byte
	// contents holds the latest data of each line, in a trace that has data.
	contents map[units.Address]units.LineData
	// unusual is set by a record that is valid, but more typical of another format.
	unusual bool
}

func newParser(f *format, options Options) parser {
	return parser{format: f, options: options, clock: units.NewClock(options.Clock)}
}

// parseLine appends the references of one line, or none if it is at fault.
func (p *parser) parseLine() error {
	first := skipBlanks(p.text, p.pos)
	if isAlphanumeric(p.text[first]) {
		p.lineStart, p.pos = p.pos, first
	} else if !p.beginLine() {
		p.endLine()
		return nil
	}
	before := len(p.refs)
	if p.format.parse(p); p.fault == nil && p.text[p.pos] == '\n' {
		p.pos++
		p.records++
		return nil
	}

	p.needEnd()
	fault := p.fault
	if p.fault = nil; fault == nil {
		p.records++
	} else if p.refs = p.refs[:before]; p.skipHeading() {
		fault = nil
	}
	p.endLine()
	return fault
}

// complete reports whether the record is sound and ends here. A format asks
// before it remembers anything, so that a skipped line leaves no mark.
func (p *parser) complete() bool {
	if p.text[p.pos] != '\n' {
		p.needEnd()
	}
	return p.fault == nil
}

func (p *parser) needEnd() {
	if p.fault == nil && p.more() {
		p.fail("the record has too many fields")
	}
}

// A tableFull is the fault of a sound record for which a bounded table has no
// room. To skip such records would drop all that is new in the rest of the trace.
type tableFull struct{ error }

func (p *parser) failFull(format string, args ...any) {
	p.fault = tableFull{fmt.Errorf(format, args...)}
}

// describe words the fault of the line just parsed.
func (p *parser) describe(fault error) string {
	return fmt.Sprintf("bad %s record %s: %v", p.format.Name, excerpt(p.line()), fault)
}
