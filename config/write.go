package config

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/hmsim/hmsim/devices"
)

// A node is a key with its value, or a table of further nodes.
type node struct {
	name, doc string
	// literal is the value as both TOML and JSON spell it; it is empty for a table.
	literal  string
	children []*node
}

// add puts a key under n, making the tables on its way.
func (n *node) add(key, doc, literal string) {
	for name := range strings.SplitSeq(key, ".") {
		i := slices.IndexFunc(n.children, func(child *node) bool { return child.name == name })
		if i < 0 {
			i, n.children = len(n.children), append(n.children, &node{name: name})
		}
		n = n.children[i]
	}
	n.doc, n.literal = doc, literal
}

func (n *node) addSettings(settings []setting) {
	for _, s := range active(settings) {
		n.add(s.Key, s.Doc, literal(s))
	}
}

// effective is the tree of the keys that have an effect.
func (c Config) effective() *node {
	root := &node{}
	root.addSettings(c.settings(c.usedDevices()))
	tiers := slices.IndexFunc(root.children, func(child *node) bool { return child.name == tiersTable })
	if tiers < 0 {
		tiers = len(root.children)
	}
	order := &node{name: tierOrderKey, doc: tierOrderDoc, literal: quoteList(c.tierNames())}
	root.children = slices.Insert(root.children, tiers, order)
	return root
}

func literal(s setting) string {
	switch value := s.Plain().(type) {
	case string:
		return quote(value)
	case []string:
		return quoteList(value)
	}
	return s.String()
}

func quoteList(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = quote(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// quote uses only the escapes that TOML and JSON share. Those cannot spell a
// character beyond 16 bits, but no such character controls a terminal.
func quote(text string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b.WriteByte('\\')
			b.WriteRune(r)
		case !strconv.IsPrint(r) && utf16.RuneLen(r) == 1:
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	b.WriteByte('"')
	return b.String()
}

// TOML returns every key that has an effect, each with a comment. Loaded over
// any preset, it gives the same system.
func (c Config) TOML() string {
	var b strings.Builder
	c.effective().writeTOML(&b, "")
	return b.String()
}

func (n *node) writeTOML(b *strings.Builder, table string) {
	if table != "" && slices.ContainsFunc(n.children, func(child *node) bool { return child.literal != "" }) {
		b.WriteByte('\n')
		if doc := tableDoc(table); doc != "" {
			fmt.Fprintf(b, "# %s\n", doc)
		}
		fmt.Fprintf(b, "[%s]\n", table)
	}
	for _, child := range n.children {
		if child.literal != "" {
			fmt.Fprintf(b, "%-31s # %s\n", child.name+" = "+child.literal, child.doc)
		}
	}
	for _, child := range n.children {
		if child.literal == "" {
			name := child.name
			if !namePattern.MatchString(name) {
				name = quote(name)
			}
			child.writeTOML(b, strings.TrimPrefix(table+"."+name, "."))
		}
	}
}

// tableDoc returns the doc tag of the struct field behind a table, if there is one.
func tableDoc(path string) string {
	group := reflect.TypeFor[Config]()
	if table, _, rest := splitKey(path); table == devicesTable {
		group, path = reflect.TypeFor[devices.Spec](), rest
	}
	doc := ""
	for name := range strings.SplitSeq(path, ".") {
		fields := reflect.VisibleFields(group)
		i := slices.IndexFunc(fields, func(field reflect.StructField) bool { return field.Tag.Get("key") == name })
		if name == "" || i < 0 || fields[i].Type.Kind() != reflect.Struct {
			return ""
		}
		group, doc = fields[i].Type, fields[i].Tag.Get("doc")
	}
	return doc
}
