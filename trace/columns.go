package trace

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// A role is what a column of a table holds.
type role uint8

const (
	noRole role = iota
	addressRole
	opRole
	// readRole and writeRole are flags that stand in for an operation.
	readRole
	writeRole
	sizeRole
	timeRole
	volumeRole
	hostRole
)

var roleNames = [...]string{"", "address", "op", "read", "write", "size", "time", "volume", "host"}

// slot is the same for roles of which a table may have only one.
func (r role) slot() role {
	if r == readRole || r == writeRole {
		return opRole
	}
	return r
}

// A meaning is a role and its unit, which is empty if nobody stated one.
type meaning struct {
	role role
	unit string
}

// usualNames holds header names in lower case, without punctuation.
var usualNames = func() map[string]meaning {
	byName := map[string]meaning{}
	for names, m := range map[string]meaning{
		"address addr vaddr paddr virtualaddress physicaladdress memoryaddress memaddr": {role: addressRole},

		"offset byteoffset iooffset":         {addressRole, "bytes"},
		"lba lbn sector startsector":         {addressRole, "sectors"},
		"page pageid pagenumber pageno vpn":  {addressRole, "pages"},
		"op operation opcode optype type rw": {role: opRole},
		"iotype accesstype access kind":      {role: opRole},
		"cmd command readwrite requesttype":  {role: opRole},
		"read isread":                        {role: readRole},
		"write iswrite":                      {role: writeRole},
		"size length len iosize requestsize": {role: sizeRole},
		"bytes nbytes":                       {sizeRole, "bytes"},
		"sectors nsectors sectorcount":       {sizeRole, "sectors"},
		"time timestamp ts arrivaltime":      {role: timeRole},
		"seconds":                            {timeRole, "s"},
		"cycle cycles":                       {timeRole, "cycles"},
		"volume volumeid disk diskid unit":   {role: volumeRole},
		"disknumber device deviceid dev":     {role: volumeRole},
		"asu lun":                            {role: volumeRole},
		"host hostname":                      {role: hostRole},
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = m
		}
	}
	return byName
}()

var unitSpellings = map[string]string{
	"sec": "s", "secs": "s", "seconds": "s", "msec": "ms", "usec": "us", "µs": "us", "μs": "us", "nsec": "ns",
	"cycle": "cycles", "b": "bytes", "byte": "bytes", "sector": "sectors", "page": "pages",
	"kib": "1KiB", "mib": "1MiB",
}

// unitOf returns the standard spelling of a unit, if the role can have it.
func unitOf(r role, unit string) (string, bool) {
	word := strings.ToLower(unit)
	if standard, ok := unitSpellings[word]; ok {
		word, unit = standard, standard
	}
	switch {
	case r == timeRole:
		_, ok := timeUnits[word]
		return word, ok
	case r != addressRole && r != sizeRole:
		return "", false
	case word == "bytes", word == "sectors", word == "pages", r == addressRole && (word == "hex" || word == "decimal"):
		return word, true
	}
	var size units.Bytes
	return unit, strings.HasSuffix(word, "b") && size.UnmarshalText([]byte(unit)) == nil && size > 0
}

// meaningOf knows a usual name, which may end in a unit: "time_us", "Size (bytes)".
func meaningOf(name string) meaning {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if m, ok := usualNames[strings.Join(words, "")]; ok || len(words) < 2 {
		return m
	}
	m := usualNames[strings.Join(words[:len(words)-1], "")]
	if unit, ok := unitOf(m.role, words[len(words)-1]); ok {
		return meaning{m.role, unit}
	}
	return meaning{}
}

// A choice is one entry of Options.Columns. Its column is a name, a number or "none".
type choice struct {
	meaning
	column string
}

// choices is Options.Columns, parsed.
type choices struct {
	list  []choice
	level Level
}

func (c choices) has(r role) bool {
	return slices.ContainsFunc(c.list, func(made choice) bool { return made.role.slot() == r.slot() })
}

func parseColumns(text string) (c choices, err error) {
	if text == "" {
		return c, nil
	}
	for entry := range strings.SplitSeq(text, ",") {
		key, value, _ := strings.Cut(entry, "=")
		key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
		column, unit, hasUnit := strings.Cut(value, ":")
		r := role(max(slices.Index(roleNames[:], key), 0))
		standard, known := unitOf(r, strings.TrimSpace(unit))
		switch {
		case key == "" || column == "":
			return c, input.Errorf("columns: %q is not ROLE=COLUMN or ROLE=COLUMN:UNIT, such as address=lbn:sectors", entry)
		case key == "level":
			c.level = Level(strings.ToLower(value))
			if err := c.level.check(); err != nil {
				return c, err
			}
			continue
		case r == noRole:
			return c, input.Unknown("column role", key, append(slices.Clone(roleNames[1:]), "level"))
		case c.has(r):
			return c, input.Errorf("columns: the %s is given twice", roleNames[r.slot()])
		case hasUnit && !known:
			return c, input.Errorf("columns: %q is no unit for %s, which takes %s", unit, key, unitsOf(r))
		case !hasUnit:
			standard = ""
		}
		c.list = append(c.list, choice{meaning{r, standard}, strings.TrimSpace(column)})
	}
	return c, nil
}

func unitsOf(r role) string {
	switch r {
	case timeRole:
		return strings.Join(slices.Sorted(maps.Keys(timeUnits)), ", ")
	case addressRole:
		return "hex, decimal, bytes, sectors, pages or a size such as 4KiB"
	case sizeRole:
		return "bytes, sectors, pages or a size such as 4KiB"
	}
	return "none"
}
