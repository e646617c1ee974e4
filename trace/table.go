package trace

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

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

// A header is a line that may name columns.
type header struct {
	names     []string
	separator byte
	line      uint64
	// lines holds this line and those above it.
	lines [][]byte
}

func splitHeader(line []byte) (names []string, separator byte) {
	separator = ' '
	for _, candidate := range []byte("\t;|,") {
		if bytes.Count(bytes.Trim(line, " \t,"), []byte{candidate}) > 0 {
			separator = candidate
			break
		}
	}
	if separator == ' ' {
		names = strings.Fields(string(line))
	} else {
		r := csv.NewReader(bytes.NewReader(line))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = rune(separator), true, separator != '\t'
		names, _ = r.Read()
	}
	for i, name := range names {
		name, _, remarked := strings.Cut(name, " #")
		if names[i] = strings.Trim(name, " \t\"',"); remarked || (i > 0 && names[i] == "#" && separator == ' ') {
			names = names[:i+1]
			break
		}
	}
	for len(names) > 0 && (names[len(names)-1] == "" || names[len(names)-1] == "#") {
		names = names[:len(names)-1]
	}
	return names, separator
}

// findHeader returns the last line above the records that has no number for a
// field. Without one, it returns the first record, and no lines.
func findHeader(sample []byte) header {
	var found, first header
	var lines [][]byte
	c := cursor{text: sample}
	for line := uint64(1); c.pos < len(sample) && len(lines) < maxHeadings; line++ {
		if c.beginLine() {
			names, separator := splitHeader(c.line())
			numbers := 0
			for _, name := range names {
				if name != "" && name[0]-'0' < 10 {
					numbers++
				}
			}
			lines = append(lines, bytes.Clone(c.line()))
			h := header{names, separator, line, lines}
			if first.line == 0 || numbers > 0 {
				first = header{names: names, separator: separator, line: line}
			}
			switch {
			case numbers == 0 && h.known() >= found.known():
				found = h
			case numbers > 0 && (found.known() > 1 || names[0] == "" || !isWord([]byte(names[0]))):
				return headerOrRecord(found, first)
			}
		}
		c.endLine()
	}
	return headerOrRecord(found, first)
}

func headerOrRecord(found, first header) header {
	if found.lines != nil {
		return found
	}
	return first
}

// known counts the usual names.
func (h header) known() (n int) {
	for _, name := range h.names {
		if meaningOf(name).role != noRole {
			n++
		}
	}
	return n
}

func (h header) has(slot role) bool {
	return h.lines != nil && slices.ContainsFunc(h.names, func(name string) bool { return meaningOf(name).role.slot() == slot })
}

// contradicts reports whether the header gives a column another meaning than a format does.
func (h header) contradicts(f *format) bool {
	agrees := func(fixed []meaning) bool {
		for i, want := range fixed[:min(len(fixed), len(h.names))] {
			m := meaningOf(h.names[i])
			sameRole := m.role == want.role || (m.role == opRole && want.role == readRole)
			if m.role != noRole && (!sameRole || (m.unit != "" && m.unit != want.unit)) {
				return false
			}
		}
		return true
	}
	layouts := fixedColumns[f.Name]
	return h.has(addressRole) && h.has(opRole) && layouts != nil && !slices.ContainsFunc(layouts, agrees)
}

// assign gives each column its meaning: first as the user chose, then by its name.
func (h header) assign(chosen choices) ([]meaning, error) {
	columns := make([]meaning, len(h.names))
	for _, c := range chosen.list {
		if strings.EqualFold(c.column, "none") {
			continue
		}
		i := slices.IndexFunc(h.names, func(name string) bool { return h.lines != nil && strings.EqualFold(name, c.column) })
		if number, err := strconv.Atoi(c.column); err == nil {
			i = number - 1
		}
		switch {
		case i < 0 || i >= len(columns):
			return nil, fmt.Errorf("there is no column %q among %s", c.column, excerpt([]byte(strings.Join(h.names, ","))))
		case columns[i].role != noRole:
			return nil, fmt.Errorf("column %q is given two roles", c.column)
		}
		if usual := meaningOf(h.names[i]); h.lines != nil && usual.role == c.role {
			c.unit = cmp.Or(c.unit, usual.unit)
		}
		if columns[i] = c.meaning; c.meaning == (meaning{role: timeRole}) {
			return nil, fmt.Errorf("the time needs a unit, as in --columns %q; the units are %s", "time="+c.column+":us", unitsOf(timeRole))
		}
	}
	for i, name := range h.names {
		m := meaningOf(name)
		// A time whose unit nobody states is left unread.
		if h.lines == nil || m.role == noRole || columns[i].role != noRole || chosen.has(m.role) || m == (meaning{role: timeRole}) {
			continue
		}
		if twin := slices.IndexFunc(columns, func(c meaning) bool { return c.role.slot() == m.role.slot() }); twin >= 0 {
			return nil, fmt.Errorf("both %q and %q could be the %s; choose with --columns %[3]s=NAME", h.names[twin], name, roleNames[m.role.slot()])
		}
		columns[i] = m
	}
	return columns, nil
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
