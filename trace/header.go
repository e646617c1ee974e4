package trace

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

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
