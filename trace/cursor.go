package trace

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// A class is what a byte means to a cursor. Those below letter are hex digits.
type class = uint8

const (
	letter class = 16 + iota // or anything else that can be part of a field
	quote
	remark
	blank
	delimiter
	lineEnd
)

var classes = func() (table [256]class) {
	for i := range table {
		table[i] = letter
	}
	for i := range class(16) {
		table["0123456789abcdef"[i]], table["0123456789ABCDEF"[i]] = i, i
	}
	const endOfFileMark = "\x1a"
	for c, members := range [...]string{
		quote: `"'`, remark: "#", blank: " \t\f\v" + endOfFileMark, delimiter: ",;|", lineEnd: "\r\n",
	} {
		for _, member := range []byte(members) {
			table[member] = class(c)
		}
	}
	return table
}()

// A cursor reads the fields of lines. It alone knows how fields are separated
// and quoted, so all formats accept the same variants. The first fault of a
// line sticks, which lets a format read all its fields and check once.
type cursor struct {
	// text holds whole lines.
	text []byte
	// pos rests on the first byte of a field, or at the end of the record.
	pos int
	// lineStart is where the current line begins.
	lineStart int
	fault     error
}

func (c *cursor) fail(format string, args ...any) {
	if c.fault == nil {
		c.fault = fmt.Errorf(format, args...)
	}
}

// beginLine moves to the first field, and reports whether the line has one.
func (c *cursor) beginLine() bool {
	c.lineStart = c.pos
	c.pos = skipBlanks(c.text, c.pos)
	if bytes.HasPrefix(c.text[c.pos:], []byte("\ufeff")) {
		c.pos = skipBlanks(c.text, c.pos+len("\ufeff"))
	}
	rest := c.text[c.pos:]
	if classes[rest[0]] == quote {
		rest = rest[1:]
	}
	return c.more() && !isCommentLine(rest)
}

// isAlphanumeric is true of bytes that begin neither a comment nor a blank line.
func isAlphanumeric(b byte) bool { return b-'0' < 10 || b|0x20-'a' < 26 }

// endLine moves to the start of the next line.
func (c *cursor) endLine() {
	text, i := c.text, c.pos
	for classes[text[i]] != lineEnd {
		i++
	}
	if text[i] == '\r' && i+1 < len(text) && text[i+1] == '\n' {
		i++
	}
	c.pos = i + 1
}

// line returns the current line without its end.
func (c *cursor) line() []byte {
	text := c.text[c.lineStart:]
	return bytes.TrimPrefix(text[:bytes.IndexAny(text, "\r\n")], []byte("\ufeff"))
}

// more reports whether the line has another field. Empty fields at its end,
// with which spreadsheets pad rows, do not count.
func (c *cursor) more() bool {
	for i := c.pos; ; i++ {
		switch class := classes[c.text[i]]; {
		case class <= letter:
			return true
		case class == lineEnd:
			return false
		case class == remark:
			return isFailedCell(c.text[i:])
		}
	}
}

var (
	// isFailedCell knows what a spreadsheet writes for a lost value. It is no comment.
	isFailedCell = magic(0, "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
	// Valgrind starts its own lines with ==pid== or --pid--.
	isCommentLine = magic(0, "//", "==", "--")
)

// skipRest ignores the remaining fields.
func (c *cursor) skipRest() {
	for classes[c.text[c.pos]] != lineEnd {
		c.pos++
	}
}

func skipBlanks(text []byte, i int) int {
	for classes[text[i]] == blank {
		i++
	}
	return i
}

// open returns where the value of the field begins.
func (c *cursor) open() int {
	if classes[c.text[c.pos]] == quote {
		return skipBlanks(c.text, c.pos+1)
	}
	return c.pos
}

// plainEnd is close for what nearly all fields are: unquoted, and followed by
// the end of the line or by one separator. It returns the new position, or 0.
func plainEnd(text []byte, i int) int {
	switch after := classes[text[i]]; {
	case after == lineEnd:
		return i
	case after >= blank && classes[text[i+1]] <= letter:
		return i + 1
	}
	return 0
}

// close moves on to the next field, if the current one does end at i.
func (c *cursor) close(i int) bool {
	text := c.text
	if opening := text[c.pos]; classes[opening] == quote {
		if i = skipBlanks(text, i); text[i] != opening {
			return false
		}
		i++
	}
	if classes[text[i]] < remark {
		return false
	}
	if i = skipBlanks(text, i); classes[text[i]] == delimiter {
		i = skipBlanks(text, i+1)
	}
	c.pos = i
	return true
}

// field returns the text of the current field without moving on.
func (c *cursor) field() []byte {
	start := c.open()
	end := start
	for classes[c.text[end]] <= letter || (start > c.pos && c.text[end] != c.text[c.pos] && classes[c.text[end]] != lineEnd) {
		end++
	}
	return c.text[start:end]
}

// reject records that the current field is not what the format needs.
func (c *cursor) reject(name, need string) {
	if c.fault != nil {
		return
	}
	field := c.field()
	switch after := c.text[c.open()+len(field)]; {
	case len(field) == 0:
		c.fail("the %s is missing", name)
	case classes[c.text[c.pos]] == quote && after != c.text[c.pos], classes[c.text[c.pos]] != quote && classes[after] == quote:
		c.fail("the %s has an unmatched quote", name)
	default:
		c.fail("%s %s is not %s", name, excerpt(field), need)
	}
}

// excerpt quotes a user's text, shortened to suit an error.
func excerpt(text []byte) string {
	const longest = 48
	if utf8.RuneCount(text) > longest {
		return fmt.Sprintf("%.*q...", longest, text)
	}
	return fmt.Sprintf("%q", text)
}
