package trace

import (
	"cmp"
	"errors"

	"github.com/hmsim/hmsim/units"
)

// A table is the layout of a csv trace.
type table struct {
	columns []meaning
	// separator is a space where any blanks part the fields.
	separator byte
	// of holds the column of each slot; its role is noRole if there is none.
	of [len(roleNames)]meaning
	// addressScale and sizeScale are in bytes.
	addressScale, sizeScale uint64
	// hex is set if addresses need no 0x, and padded if a leading zero is harmless.
	hex, padded bool
}

// findTable reads the header of a csv trace.
func (p *parser) findTable() *mismatch {
	h := findHeader(p.text)
	if err := p.setTable(h); err != nil {
		return &mismatch{max(h.line, 1), "bad csv header: " + err.Error()}
	}
	p.headings = h.lines
	// Addresses are hex without 0x if that makes sense of many more records.
	if p.table.of[addressRole].unit == "" {
		asHex := *p
		asHex.table.hex = true
		if 3*asHex.sample().good > 4*p.sample().good {
			p.table.hex = true
		}
	}
	return nil
}

func (p *parser) setTable(h header) error {
	chosen, err := parseColumns(p.options.Columns)
	if err != nil {
		return err
	}
	t := &p.table
	if t.columns, err = h.assign(chosen); err != nil {
		return err
	}
	t.separator = h.separator
	for _, c := range t.columns {
		t.of[c.role.slot()] = c
	}
	unit := t.of[addressRole].unit
	t.addressScale, t.sizeScale = p.bytesIn(unit), p.bytesIn(t.of[sizeRole].unit)
	t.hex, t.padded = unit == "hex", unit != ""
	if p.info.Level = Block; unit == "" || unit == "hex" || unit == "decimal" {
		p.info.Level = Processor
	}
	if p.info.Level = cmp.Or(chosen.level, p.info.Level); t.of[timeRole].role != noRole {
		p.setTimeUnit(timeUnits[t.of[timeRole].unit])
	}
	p.info.Addressing = t.addressing(p.info.Level)
	lacks := func(r role) bool { return t.of[r].role == noRole && !chosen.has(r) }
	switch {
	case t.of[addressRole].role == noRole:
		return errors.New("no column is known to hold the address; name it with --columns address=NAME, or by its number")
	case lacks(opRole):
		return errors.New("no column is known to hold the operation; name it with --columns op=NAME, or say op=none if all are reads")
	case lacks(sizeRole) && p.info.Level == Block && unit != "pages":
		return errors.New("no column is known to hold the size; name it with --columns size=NAME:bytes, or say size=none")
	}
	return nil
}

func (t *table) addressing(level Level) Addressing {
	address, size := t.of[addressRole], t.of[sizeRole]
	switch {
	case address.unit == "pages" && size.role == noRole && level == Block:
		return ByPages
	case address.unit == "pages" || size.unit == "pages":
		return ForOnePageSize
	}
	return ByBytes
}

// bytesIn takes a unit that unitOf has accepted.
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
