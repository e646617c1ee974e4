package columns

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
)

// A Header is a line that may name columns.
type Header struct {
	names     []string
	Separator byte
	Line      uint64
	// Lines holds this line and those above it.
	Lines [][]byte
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

// FindHeader returns the last line above the records that has no number for a
// field. Without one, it returns the first record, and no lines.
func FindHeader(sample []byte) Header {
	var found, first Header
	var lines [][]byte
	c := lexer.Cursor{Text: sample}
	for line := uint64(1); c.Pos < len(sample) && len(lines) < MaxHeadings; line++ {
		if c.BeginLine() {
			names, separator := splitHeader(c.Line())
			numbers := 0
			for _, name := range names {
				if name != "" && name[0]-'0' < 10 {
					numbers++
				}
			}
			lines = append(lines, bytes.Clone(c.Line()))
			h := Header{names, separator, line, lines}
			if first.Line == 0 || numbers > 0 {
				first = Header{names: names, Separator: separator, Line: line}
			}
			switch {
			case numbers == 0 && h.Known() >= found.Known():
				found = h
			case numbers > 0 && (found.Known() > 1 || names[0] == "" || !lexer.IsWord([]byte(names[0]))):
				return headerOrRecord(found, first)
			}
		}
		c.EndLine()
	}
	return headerOrRecord(found, first)
}

func headerOrRecord(found, first Header) Header {
	if found.Lines != nil {
		return found
	}
	return first
}

// Known counts the usual names.
func (h Header) Known() (n int) {
	for _, name := range h.names {
		if meaningOf(name).Role != NoRole {
			n++
		}
	}
	return n
}

// Has reports whether a column has a usual name for a slot.
func (h Header) Has(slot Role) bool {
	return h.Lines != nil && slices.ContainsFunc(h.names, func(name string) bool { return meaningOf(name).Role.Slot() == slot })
}

// Contradicts reports whether the header gives a column another meaning than each of a format's layouts does.
func (h Header) Contradicts(layouts [][]Meaning) bool {
	agrees := func(fixed []Meaning) bool {
		for i, want := range fixed[:min(len(fixed), len(h.names))] {
			m := meaningOf(h.names[i])
			sameRole := m.Role == want.Role || (m.Role == Op && want.Role == Read)
			if m.Role != NoRole && (!sameRole || (m.Unit != "" && m.Unit != want.Unit)) {
				return false
			}
		}
		return true
	}
	return h.Has(Address) && h.Has(Op) && layouts != nil && !slices.ContainsFunc(layouts, agrees)
}

// Assign gives each column its meaning: first as the user chose, then by its name.
func (h Header) Assign(chosen Choices) ([]Meaning, error) {
	columns := make([]Meaning, len(h.names))
	for _, c := range chosen.list {
		if strings.EqualFold(c.column, "none") {
			continue
		}
		i := slices.IndexFunc(h.names, func(name string) bool { return h.Lines != nil && strings.EqualFold(name, c.column) })
		if number, err := strconv.Atoi(c.column); err == nil {
			i = number - 1
		}
		switch {
		case i < 0 || i >= len(columns):
			return nil, fmt.Errorf("there is no column %q among %s", c.column, memref.Excerpt([]byte(strings.Join(h.names, ","))))
		case columns[i].Role != NoRole:
			return nil, fmt.Errorf("column %q is given two roles", c.column)
		}
		if usual := meaningOf(h.names[i]); h.Lines != nil && usual.Role == c.Role {
			c.Unit = cmp.Or(c.Unit, usual.Unit)
		}
		if columns[i] = c.Meaning; c.Meaning == (Meaning{Role: Time}) {
			return nil, fmt.Errorf("the time needs a unit, as in --columns %q; the units are %s", "time="+c.column+":us", unitsOf(Time))
		}
	}
	for i, name := range h.names {
		m := meaningOf(name)
		// A time whose unit nobody states is left unread.
		if h.Lines == nil || m.Role == NoRole || columns[i].Role != NoRole || chosen.Has(m.Role) || m == (Meaning{Role: Time}) {
			continue
		}
		if twin := slices.IndexFunc(columns, func(c Meaning) bool { return c.Role.Slot() == m.Role.Slot() }); twin >= 0 {
			return nil, fmt.Errorf("both %q and %q could be the %s; choose with --columns %[3]s=NAME", h.names[twin], name, roleNames[m.Role.Slot()])
		}
		columns[i] = m
	}
	return columns, nil
}

// MaxHeadings bounds the titles and headers above the first record.
const MaxHeadings = 16
