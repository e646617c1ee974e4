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
	// info, timeUnit and table are settled by prepare.
	info     Info
	timeUnit timeUnit
	table    table
	// sampling is set during detection, which needs no request expanded.
	sampling bool

	refs     []Ref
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

// skipHeading reports whether a line that is no record is a title or a header:
// one above the first record, or the same again where files were joined.
func (p *parser) skipHeading() bool {
	line := p.line()
	if slices.ContainsFunc(p.headings, func(h []byte) bool { return bytes.Equal(h, line) }) {
		return true
	}
	// The header of a table is known beforehand.
	if p.records > 0 || p.table.columns != nil || len(p.headings) == maxHeadings || !p.readsAsHeading(line) {
		return false
	}
	p.headings = append(p.headings, bytes.Clone(line))
	return true
}

// readsAsHeading tells a heading from a damaged first record, which must not be
// skipped: it begins with a word, and is no record even with that word mended
// or dropped, or with a lost field put before it.
func (p *parser) readsAsHeading(line []byte) bool {
	fields := splitLoosely(line)
	if len(fields) == 0 || !isWord(fields[0]) || isFailedCell(line) {
		return false
	}
	// The records of memtrace begin with a word too.
	if slices.Contains(memtraceKinds.words, toKeyword(string(fields[0]))) && (p.format.Name == "memtrace" || len(fields) == 1 || !isWord(fields[1])) {
		return false
	}
	if len(fields) == 1 {
		return true
	}
	mended := slices.Concat(splitLoosely([]byte(p.format.example))[:1], fields)
	if p.isRecord(mended) {
		return false
	}
	mended = slices.Delete(mended, 1, 2)
	return !p.isRecord(mended) && !p.isRecord(fields[1:])
}

func (p *parser) isRecord(fields [][]byte) bool {
	scratch := newParser(p.format, p.options)
	scratch.timeUnit = p.timeUnit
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
	ref.set(kind, address, instructions)
	return ref
}

// emitPages appends a load for each of count pages.
func (p *parser) emitPages(first, count uint64) {
	shift := p.options.PageSize.Shift()
	if highest := uint64(math.MaxUint64) >> shift; first > highest || count > highest-first+1 {
		p.fail("page %d lies beyond 64-bit addresses with pages of %s", first, p.options.PageSize)
	}
	setPages(extend(&p.refs, int(p.expansion(count))), first, shift)
}

// setPages makes refs loads of consecutive pages.
func setPages(refs []Ref, first uint64, shift uint) {
	for i := range refs {
		refs[i].set(Load, (first+uint64(i))<<(shift&63), 0)
	}
}

// checkAccess checks the bytes that one reference of a program covers.
func (p *parser) checkAccess(address, size uint64) {
	if size-1 >= MaxSize || address+size-1 < address {
		p.rejectAccess(size)
	}
}

func (p *parser) rejectAccess(size uint64) {
	if size-1 >= MaxSize {
		p.fail("size %d is not from 1 to %d", size, MaxSize)
	}
	p.fail("the access runs past the last 64-bit address")
}

// checkRequest checks a request to storage, and returns how many pages it overlaps.
func (p *parser) checkRequest(first, size uint64) uint64 {
	if size == 0 {
		return 0
	}
	last, shift := first+size-1, p.options.PageSize.Shift()
	if last < first {
		p.fail("the request runs past the last 64-bit address")
	}
	return p.expansion(last>>shift - first>>shift + 1)
}

// emitRequest appends a copy of request for each page that its size bytes
// overlap, cut down to the bytes in that page.
func (p *parser) emitRequest(request Ref, size uint64) {
	first := uint64(request.Address)
	last := first + size - 1
	for range p.checkRequest(first, size) {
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

// describe words the fault of the line just parsed.
func (p *parser) describe(fault error) string {
	return fmt.Sprintf("bad %s record %s: %v", p.format.Name, excerpt(p.line()), fault)
}
