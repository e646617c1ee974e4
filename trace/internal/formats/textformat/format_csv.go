package textformat

import (
	"bytes"

	"github.com/hmsim/hmsim/trace/internal/formats/columns"
	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// CSV is the name of the format that Options.Columns describes.
const CSV = "csv"

// csvFormat is any table whose header, or Options.Columns, names its columns.
// The columns also decide its level and whether it is timed.
var csvFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: CSV, Level: memref.Processor,
		Description: "a table whose header or --columns names the address, operation, size, time and volume; block level if addresses are offsets, sectors or pages",
	},
	Example: "size,address,op\n8,0x1000,W",
	prepare: (*parser).findTable,
	parse:   parseCSV,
}

var (
	// The hex words are SCSI's READ and WRITE commands of 10, 12 and 16 bytes.
	csvKinds = lexer.NewVocabulary("a read or a write; for 0 and 1, say --columns write=NAME or read=NAME", [...]string{
		memref.Load:   "r read 28 l ld load rd readd a8 88 0x28 0xa8 0x88",
		memref.Fetch:  "i fetch ifetch readi",
		memref.Store:  "w write 2a s st store wr aa 8a 0x2a 0xaa 0x8a",
		memref.Modify: "m modify rmw",
	})
	flagKinds = [...]*lexer.Vocabulary{
		columns.Read:  lexer.NewVocabulary("0 or 1", [...]string{memref.Load: "1 true yes", memref.Store: "0 false no", memref.Modify: ""}),
		columns.Write: lexer.NewVocabulary("0 or 1", [...]string{memref.Load: "0 false no", memref.Store: "1 true yes", memref.Modify: ""}),
	}
)

func parseCSV(p *parser) {
	t := &p.table
	var (
		ref        memref.Ref
		at         lexer.Decimal
		address    uint64
		size       = uint64(1)
		host, disk []byte
	)
	for i := range t.columns {
		switch role := t.columns[i].Role; role {
		case columns.Address:
			address = p.tableAddress()
		case columns.Op:
			ref.Kind = p.Operation(csvKinds)
		case columns.Read, columns.Write:
			ref.Kind = p.Operation(flagKinds[role])
		case columns.Size:
			size = p.tableSize()
		case columns.Time:
			at = p.Time()
		case columns.Volume:
			disk = p.neededCell("volume")
		case columns.Host:
			host = p.neededCell("host")
		case columns.NoRole:
			// Blanks cannot mark an empty cell, so the cells after one would shift unseen.
			if lexer.Classes[t.separator] == lexer.Blank {
				p.neededCell("last field")
			} else {
				p.cell()
			}
		}
	}
	if p.info.Level == memref.Block {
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
	if ref.Address = units.Address(address); p.info.Level == memref.Block {
		p.emitRequest(ref, size)
		return
	}
	if ref.Size = uint32(size); p.info.Level == memref.Processor {
		ref.Instructions = p.instructionsOf(ref.Kind)
	}
	p.Refs = append(p.Refs, ref)
}

func (p *parser) tableAddress() uint64 {
	t := &p.table
	if t.hex {
		return p.Hex("address")
	}
	if !t.padded && p.AtLeadingZero() {
		p.Reject("address", "clearly decimal or hex; say --columns address=NAME:hex or address=NAME:decimal")
	}
	return p.Scaled("address", p.Number("address"), t.addressScale)
}

// tableSize takes a size without a unit for bytes. Beside addresses that count
// larger units it may count those too, so there it must be whole sectors.
func (p *parser) tableSize() uint64 {
	t, size := &p.table, p.Number("size")
	if t.of[columns.Size].Unit == "" && t.addressScale > 1 && size%sectorSize != 0 {
		p.Fail("size %d may not count bytes; give its unit, as in --columns size=NAME:sectors or size=NAME:bytes", size)
	}
	return p.Scaled("size", size, t.sizeScale)
}

func (p *parser) neededCell(name string) []byte {
	text := p.cell()
	if len(text) == 0 {
		p.Fail("the %s is missing", name)
	}
	return text
}

// cell reads a field of any text, up to the table's separator.
func (p *parser) cell() []byte {
	text, start, separator := p.Text, p.Pos, p.table.separator
	i := start
	if text[i] == '"' {
		for i++; text[i] != '"' || text[i+1] == '"'; i++ {
			if lexer.Classes[text[i]] == lexer.LineEnd {
				p.Fail("a field has an unmatched quote")
				return nil
			}
			if text[i] == '"' {
				i++
			}
		}
		if !p.EndField(i) {
			p.Fail("a field goes on after its closing quote")
		}
		return text[start+1 : i]
	}
	for text[i] != separator && lexer.Classes[text[i]] != lexer.LineEnd && (separator != ' ' || lexer.Classes[text[i]] != lexer.Blank) {
		i++
	}
	if p.Pos = i; lexer.Classes[text[i]] != lexer.LineEnd {
		p.Pos = lexer.SkipBlanks(text, i+1)
	}
	if i > start && lexer.Classes[text[i-1]] == lexer.Blank {
		return bytes.TrimRight(text[start:i], " \t")
	}
	return text[start:i]
}
