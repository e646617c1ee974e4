package textformat

import (
	"cmp"
	"errors"

	"github.com/hmsim/hmsim/trace/internal/formats/columns"
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// A table is the layout of a csv trace.
type table struct {
	columns []columns.Meaning
	// separator is a space where any blanks part the fields.
	separator byte
	// of holds the column of each slot; its role is NoRole if there is none.
	of [columns.Roles]columns.Meaning
	// addressScale and sizeScale are in bytes.
	addressScale, sizeScale uint64
	// hex is set if addresses need no 0x, and padded if a leading zero is harmless.
	hex, padded bool
}

// findTable reads the header of a csv trace.
func (p *parser) findTable() *mismatch {
	h := columns.FindHeader(p.Text)
	if err := p.setTable(h); err != nil {
		return &mismatch{max(h.Line, 1), "bad csv header: " + err.Error()}
	}
	p.headings = h.Lines
	// Addresses are hex without 0x if that makes sense of many more records.
	if p.table.of[columns.Address].Unit == "" {
		asHex := *p
		asHex.table.hex = true
		if 3*asHex.sample().good > 4*p.sample().good {
			p.table.hex = true
		}
	}
	return nil
}

func (p *parser) setTable(h columns.Header) error {
	chosen, err := columns.Parse(p.options.Columns)
	if err != nil {
		return err
	}
	t := &p.table
	if t.columns, err = h.Assign(chosen); err != nil {
		return err
	}
	t.separator = h.Separator
	for _, c := range t.columns {
		t.of[c.Role.Slot()] = c
	}
	unit := t.of[columns.Address].Unit
	t.addressScale, t.sizeScale = p.bytesIn(unit), p.bytesIn(t.of[columns.Size].Unit)
	t.hex, t.padded = unit == "hex", unit != ""
	if p.info.Level = memref.Block; unit == "" || unit == "hex" || unit == "decimal" {
		p.info.Level = memref.Processor
	}
	if p.info.Level = cmp.Or(chosen.Level, p.info.Level); t.of[columns.Time].Role != columns.NoRole {
		p.setTimeUnit(columns.TimeUnits[t.of[columns.Time].Unit])
	}
	p.info.Addressing = t.addressing(p.info.Level)
	lacks := func(r columns.Role) bool { return t.of[r].Role == columns.NoRole && !chosen.Has(r) }
	switch {
	case t.of[columns.Address].Role == columns.NoRole:
		return errors.New("no column is known to hold the address; name it with --columns address=NAME, or by its number")
	case lacks(columns.Op):
		return errors.New("no column is known to hold the operation; name it with --columns op=NAME, or say op=none if all are reads")
	case lacks(columns.Size) && p.info.Level == memref.Block && unit != "pages":
		return errors.New("no column is known to hold the size; name it with --columns size=NAME:bytes, or say size=none")
	}
	return nil
}

func (t *table) addressing(level memref.Level) memref.Addressing {
	address, size := t.of[columns.Address], t.of[columns.Size]
	switch {
	case address.Unit == "pages" && size.Role == columns.NoRole && level == memref.Block:
		return memref.ByPages
	case address.Unit == "pages" || size.Unit == "pages":
		return memref.ForOnePageSize
	}
	return memref.ByBytes
}

// bytesIn takes a unit that package columns has accepted.
func (p *parser) bytesIn(unit string) uint64 {
	size := units.Bytes(1)
	switch unit {
	case "", "bytes", "hex", "decimal":
	case "sectors":
		size = sectorSize
	case "pages":
		size = p.options.PageSize
	default:
		_ = size.UnmarshalText([]byte(unit))
	}
	return uint64(size)
}
