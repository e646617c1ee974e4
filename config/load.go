package config

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/hmsim/hmsim/internal/base/input"
)

// Far above any real config; they stop a trace that was given as one.
const (
	maxFileSize  = 1 << 20
	maxKeyLength = 256
)

var errLongKey = input.Errorf("a key is longer than %d characters", maxKeyLength)

// Load lays a TOML file over c; name is what errors call the file. If it fails,
// c is as it was. Validate judges the keys together.
func (c *Config) Load(name string, r io.Reader) error {
	name = printable(name)
	data, err := io.ReadAll(io.LimitReader(r, maxFileSize+1))
	if err != nil {
		return input.Errorf("%s:1: %w", name, err)
	}
	if len(data) > maxFileSize {
		return input.Errorf("%s:1: the file is larger than 1MiB, so it is not a config", name)
	}
	if data, err = decode(data); err != nil {
		return input.Errorf("%s:1: %w", name, err)
	}
	if len(bytes.TrimSpace(data)) == 0 {
		// A failed "hmsim config > FILE" leaves one, and would pass for the preset.
		return input.Errorf("%s:1: the file is empty", name)
	}
	entries, err := parseTOML(name, data)
	if err != nil {
		return err
	}
	return c.apply(entries)
}

// decode turns text as any editor saves it into UTF-8 with plain line feeds.
func decode(data []byte) ([]byte, error) {
	// TOML begins with an ASCII character, so a zero byte gives away UTF-16 that has no mark.
	var unmarked transform.Transformer = transform.Nop
	switch {
	case len(data) < 2:
	case data[0] == 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case data[1] == 0:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(unmarked), data)
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(data, []byte("\r"), []byte("\n")), err
}

// A tomlReader flattens a document into entries, in the order of the file.
type tomlReader struct {
	name    string
	parser  unstable.Parser
	entries []entry
	// line is that of offset. Lines are counted on from there, not from the top.
	offset, line int
}

func parseTOML(name string, data []byte) ([]entry, error) {
	r := tomlReader{name: name, line: 1}
	r.parser.Reset(data)
	prefix, tableIsEmpty := "", false
	for r.parser.NextExpression() {
		node := r.parser.Expression()
		if node.Kind == unstable.KeyValue {
			if tableIsEmpty {
				r.entries, tableIsEmpty = r.entries[:len(r.entries)-1], false
			}
			if err := r.readKeyValue(prefix, node); err != nil {
				return nil, err
			}
			continue
		}
		table, err := r.readKey("", node)
		if err != nil {
			return nil, err
		}
		if node.Kind == unstable.ArrayTable {
			return nil, at(table.where, input.Errorf("[[%s]]: there are no arrays of tables; "+
				"give each its name, as in [tiers.dram]", printable(table.key)))
		}
		table.shape = emptyTable
		r.entries, prefix, tableIsEmpty = append(r.entries, table), table.key+".", true
	}
	if err := r.parser.Error(); err != nil {
		return nil, r.syntaxError(err)
	}
	return r.entries, nil
}

func (r *tomlReader) where(offset int) string {
	offset = max(offset, r.offset)
	r.line += bytes.Count(r.parser.Data()[r.offset:offset], []byte("\n"))
	r.offset = offset
	return r.name + ":" + strconv.Itoa(r.line)
}

func (r *tomlReader) syntaxError(err error) error {
	data := r.parser.Data()
	offset := len(data)
	if fault, ok := errors.AsType[*unstable.ParserError](err); ok && len(fault.Highlight) > 0 {
		offset = min(offset, cap(data)-cap(fault.Highlight))
	}
	where := r.where(offset)
	line, _, _ := bytes.Cut(data[bytes.LastIndexByte(data[:r.offset], '\n')+1:], []byte("\n"))
	hint := ""
	switch _, value, isKey := bytes.Cut(line, []byte("=")); {
	case !utf8.Valid(line):
		hint = "; save the file as UTF-8"
	case bytes.ContainsAny(line, "\u00a0\u201c\u201d"):
		hint = "; the line has a no-break space or curly quotes, which must be plain ones"
	case isKey && !bytes.ContainsAny(value, `"'`):
		hint = `; names and quantities go in quotes, as in size = "64MiB"`
	}
	return at(where, input.Errorf("not valid TOML: %s%s", printable(err.Error()), hint))
}

func (r *tomlReader) readKey(prefix string, node *unstable.Node) (entry, error) {
	var parts []string
	var item entry
	for key := node.Key(); key.Next(); {
		if parts = append(parts, string(key.Node().Data)); len(parts) == 1 {
			item.where = r.where(int(key.Node().Raw.Offset))
		}
	}
	if item.key = prefix + strings.Join(parts, "."); len(item.key) > maxKeyLength {
		return entry{}, at(item.where, errLongKey)
	}
	return item, nil
}

func (r *tomlReader) readKeyValue(prefix string, node *unstable.Node) error {
	item, err := r.readKey(prefix, node)
	if err != nil {
		return err
	}
	value, ok := node.Value(), true
	switch value.Kind {
	case unstable.InlineTable:
		item.shape = emptyTable
		if value.Child() != nil {
			return r.readInlineTable(item.key+".", value)
		}
	case unstable.Array:
		var texts []string
		for child := value.Children(); ok && child.Next(); {
			item.text, ok = scalarText(child.Node())
			texts = append(texts, item.text)
		}
		item.shape, item.text = array, strings.Join(texts, ",")
	default:
		item.text, ok = scalarText(value)
	}
	if !ok {
		return at(item.where, errValueType(item.key))
	}
	r.entries = append(r.entries, item)
	return nil
}

func errValueType(key string) error {
	return input.Errorf("%s: a value is a string, a number, true or false, or a list of those", printable(key))
}

func (r *tomlReader) readInlineTable(prefix string, table *unstable.Node) error {
	for child := table.Children(); child.Next(); {
		if err := r.readKeyValue(prefix, child.Node()); err != nil {
			return err
		}
	}
	return nil
}

// scalarText spells a value as Set reads it.
func scalarText(node *unstable.Node) (string, bool) {
	text := string(node.Data)
	switch node.Kind {
	case unstable.Integer:
		if number, err := strconv.ParseInt(text, 0, 64); err == nil {
			return strconv.FormatInt(number, 10), true
		}
		return text, true
	case unstable.String, unstable.Bool, unstable.Float:
		return text, true
	}
	return "", false
}

// printable also shows an empty text.
func printable(text string) string {
	return cmp.Or(input.Printable(text), `""`)
}
