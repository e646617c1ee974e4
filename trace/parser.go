package trace

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/hmsim/hmsim/units"
)

const (
	// maxRequestPages bounds the references that one record stands for.
	maxRequestPages = 1 << 20
	// maxHeadings bounds the titles and headers above the first record.
	maxHeadings = 16
)

// A parser turns lines into references.
type parser struct {
	cursor
	format  *format
	options Options
	clock   units.Clock
	// sampling is set during detection, which needs no request expanded.
	sampling bool

	refs     []Ref
	records  uint64
	headings [][]byte
	// fetched is set once the trace has shown an instruction fetch.
	fetched bool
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

func (p *parser) needEnd() {
	if p.fault == nil && p.more() {
		p.fail("the record has too many fields")
	}
}

// skipHeading reports whether a line that is no record is a title or a header:
// one above the first record, or the same again where files were joined.
func (p *parser) skipHeading() bool {
	line := p.line()
	if slices.ContainsFunc(p.headings, func(h []byte) bool { return bytes.Equal(h, line) }) {
		return true
	}
	if p.records > 0 || len(p.headings) == maxHeadings || !p.readsAsHeading(line) {
		return false
	}
	p.headings = append(p.headings, bytes.Clone(line))
	return true
}

// readsAsHeading tells a heading from a damaged first record, which must not be
// skipped: it begins with a word, and is no record even with that word mended or dropped.
func (p *parser) readsAsHeading(line []byte) bool {
	fields := splitLoosely(line)
	if len(fields) == 0 || !isWord(fields[0]) || isFailedCell(line) {
		return false
	}
	if len(fields) == 1 {
		return true
	}
	fields[0] = splitLoosely([]byte(p.format.example))[0]
	return !p.isRecord(fields) && !p.isRecord(fields[1:])
}

func (p *parser) isRecord(fields [][]byte) bool {
	scratch := newParser(p.format, p.options)
	scratch.sampling, scratch.text = true, append(bytes.Join(fields, []byte(" ")), '\n')
	p.format.parse(&scratch)
	scratch.needEnd()
	return scratch.fault == nil
}

func splitLoosely(line []byte) [][]byte {
	return bytes.FieldsFunc(line, func(r rune) bool { return r < 0x80 && classes[r] > letter })
}

// isWord is false for numbers, hexadecimal or damaged, and for operations.
func isWord(field []byte) bool {
	var digits, letters, beyondHex int
	for _, b := range field {
		switch {
		case classes[b] < 10:
			digits++
		case classes[b] < letter:
			letters++
		case b|0x20-'a' < 26 || b >= 0x80:
			letters++
			beyondHex++
		}
	}
	isOperation := len(field) == 2 && slices.Contains(loadOrStore.words, toKeyword(string(field)))
	return classes[field[0]] >= 10 && !isOperation && letters >= 2 && beyondHex > 0 && (digits == 0 || beyondHex >= 2)
}

// emit appends a reference to the byte at an address.
func (p *parser) emit(kind Kind, address, instructions uint64) *Ref {
	p.refs = append(p.refs, Ref{})
	ref := &p.refs[len(p.refs)-1]
	ref.Address, ref.Instructions, ref.Size, ref.Kind = units.Address(address), instructions, 1, kind
	return ref
}

// emitPages appends a load for each of count pages.
func (p *parser) emitPages(first, count uint64) {
	shift := p.options.PageSize.Shift()
	if highest := uint64(math.MaxUint64) >> shift; first > highest || count > highest-first+1 {
		p.fail("page %d lies beyond 64-bit addresses with pages of %s", first, p.options.PageSize)
	}
	for i := range p.expansion(count) {
		p.emit(Load, (first+i)<<shift, 0)
	}
}

// emitRequest appends a copy of request for each page that its size bytes
// overlap, cut down to the bytes in that page.
func (p *parser) emitRequest(request Ref, size uint64) {
	if size == 0 {
		return
	}
	first, shift := uint64(request.Address), p.options.PageSize.Shift()
	last := first + size - 1
	if last < first {
		p.fail("the request runs past the last 64-bit address")
	}
	for range p.expansion(last>>shift - first>>shift + 1) {
		end := min(first|uint64(p.options.PageSize-1), last)
		request.Address, request.Size = units.Address(first), uint32(end-first+1)
		p.refs = append(p.refs, request)
		first = end + 1
	}
}

// expansion returns for how many pages of a request to emit a reference.
func (p *parser) expansion(pages uint64) uint64 {
	if pages > maxRequestPages {
		p.fail("the request covers %d pages; the limit is %d", pages, maxRequestPages)
	}
	switch {
	case p.fault != nil:
		return 0
	case p.sampling:
		return min(pages, 1)
	}
	return pages
}

// cycle reads a time stamp that counts cycles.
func (p *parser) cycle() units.Time {
	cycle := p.number("cycle")
	if cycle > math.MaxInt64 {
		p.fail("cycle %d does not fit 63 bits", cycle)
	}
	return p.stamp(p.clock.Time(units.Cycles(cycle)))
}

// stamp checks that a run can reach the time of a record.
func (p *parser) stamp(t units.Time) units.Time {
	if t >= units.EndOfTime {
		p.fail("the time stamp is 200 days or more; count time from the start of the trace")
	}
	return t
}

// describe words the fault of the line just parsed.
func (p *parser) describe(fault error) string {
	return fmt.Sprintf("bad %s record %s: %v", p.format.Name, excerpt(p.line()), fault)
}
