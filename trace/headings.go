package trace

import (
	"bytes"
	"slices"
)

// maxHeadings bounds the titles and headers above the first record.
const maxHeadings = 16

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
