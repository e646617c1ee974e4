package trace

import (
	"bytes"

	"github.com/hmsim/hmsim/units"
)

// csvFormat is any table whose header, or Options.Columns, names its columns.
// The columns also decide its level and whether it is timed.
var csvFormat = format{
	FormatInfo: FormatInfo{"csv", "a table whose header or --columns names the address, operation, size, time and volume; block level if addresses are offsets, sectors or pages", Processor},
	example:    "size,address,op\n8,0x1000,W",
	parse:      parseCSV,
}

var (
	// The hex words are SCSI's READ and WRITE commands of 10, 12 and 16 bytes.
	csvKinds = newVocabulary("a read or a write; for 0 and 1, say --columns write=NAME or read=NAME", [...]string{
		Load:   "r read 28 l ld load rd readd a8 88 0x28 0xa8 0x88",
		Fetch:  "i fetch ifetch readi",
		Store:  "w write 2a s st store wr aa 8a 0x2a 0xaa 0x8a",
		Modify: "m modify rmw",
	})
	flagKinds = [...]*vocabulary{
		readRole:  newVocabulary("0 or 1", [...]string{Load: "1 true yes", Store: "0 false no", Modify: ""}),
		writeRole: newVocabulary("0 or 1", [...]string{Load: "0 false no", Store: "1 true yes", Modify: ""}),
	}
)

func parseCSV(p *parser) {
	t := &p.table
	var (
		ref        Ref
		at         decimal
		address    uint64
		size       = uint64(1)
		host, disk []byte
	)
	for i := range t.columns {
		switch role := t.columns[i].role; role {
		case addressRole:
			address = p.tableAddress()
		case opRole:
			ref.Kind = p.operation(csvKinds)
		case readRole, writeRole:
			ref.Kind = p.operation(flagKinds[role])
		case sizeRole:
			size = p.tableSize()
		case timeRole:
			at = p.time()
		case volumeRole:
			disk = p.neededCell("volume")
		case hostRole:
			host = p.neededCell("host")
		case noRole:
			// Blanks cannot mark an empty cell, so the cells after one would shift unseen.
			if classes[t.separator] == blank {
				p.neededCell("last field")
			} else {
				p.cell()
			}
		}
	}
	if p.info.Level == Block {
		p.checkRequest(address, size)
	} else {
		p.checkAccess(address, size)
	}
	if !p.complete() {
		return
	}
	if p.info.Timed {
		ref.Time = p.sinceFirst(at)
	}
	if host != nil || disk != nil {
		ref.Volume = p.volume(host, disk, 0)
	}
	if ref.Address = units.Address(address); p.info.Level == Block {
		p.emitRequest(ref, size)
		return
	}
	if ref.Size = uint32(size); p.info.Level == Processor {
		ref.Instructions = p.instructionsOf(ref.Kind)
	}
	p.refs = append(p.refs, ref)
}

func (p *parser) tableAddress() uint64 {
	t := &p.table
	if t.hex {
		return p.hex("address")
	}
	if !t.padded && p.atLeadingZero() {
		p.reject("address", "clearly decimal or hex; say --columns address=NAME:hex or address=NAME:decimal")
	}
	return p.scaled("address", p.number("address"), t.addressScale)
}

// tableSize takes a size without a unit for bytes. Beside addresses that count
// larger units it may count those too, so there it must be whole sectors.
func (p *parser) tableSize() uint64 {
	t, size := &p.table, p.number("size")
	if t.of[sizeRole].unit == "" && t.addressScale > 1 && size%sectorSize != 0 {
		p.fail("size %d may not count bytes; give its unit, as in --columns size=NAME:sectors or size=NAME:bytes", size)
	}
	return p.scaled("size", size, t.sizeScale)
}

func (p *parser) neededCell(name string) []byte {
	text := p.cell()
	if len(text) == 0 {
		p.fail("the %s is missing", name)
	}
	return text
}

// cell reads a field of any text, up to the table's separator.
func (p *parser) cell() []byte {
	text, start, separator := p.text, p.pos, p.table.separator
	i := start
	if text[i] == '"' {
		for i++; text[i] != '"' || text[i+1] == '"'; i++ {
			if classes[text[i]] == lineEnd {
				p.fail("a field has an unmatched quote")
				return nil
			}
			if text[i] == '"' {
				i++
			}
		}
		if !p.close(i) {
			p.fail("a field goes on after its closing quote")
		}
		return text[start+1 : i]
	}
	for text[i] != separator && classes[text[i]] != lineEnd && (separator != ' ' || classes[text[i]] != blank) {
		i++
	}
	if p.pos = i; classes[text[i]] != lineEnd {
		p.pos = skipBlanks(text, i+1)
	}
	if i > start && classes[text[i-1]] == blank {
		return bytes.TrimRight(text[start:i], " \t")
	}
	return text[start:i]
}
