// Package schema reads the tags of settings structs, so that configs, policies
// and workloads share one way to name, parse, check and document a setting.
//
//	Alpha float64 `key:"alpha" doc:"weight of the past" min:"0" max:"1"`
//
// A field is a bool, a number, a string (limited by `oneof:"a,b"`), a type with
// UnmarshalText and String, a slice of those, or a struct of further fields.
// For the tags "default" and "unless", see Defaults and Condition.
package schema

import (
	"cmp"
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/hmsim/hmsim/internal/base/input"
)

// A Field is one setting of a struct, and can change it.
type Field struct {
	Key   string
	Doc   string
	value reflect.Value
	*declaration
}

// A declaration is what a field's type says of it.
type declaration struct {
	key, doc string
	path     []int
	// tags holds the field's tag, then those of the structs around it.
	tags      []reflect.StructTag
	low, high string
	choices   []string
	unless    []Condition
}

// declarations has those of each struct type met so far, as reading tags is slow and sweeps check many configs.
var declarations sync.Map

// Fields lists the settings of the struct that settings points to, in declared
// order. Keys begin with prefix, and those of nested structs are joined by dots.
func Fields(prefix string, settings any) []Field {
	group := reflect.ValueOf(settings).Elem()
	all := declared(group.Type())
	fields := make([]Field, len(all))
	for i, d := range all {
		fields[i] = Field{Key: prefix + d.key, Doc: d.doc, value: group.FieldByIndex(d.path), declaration: d}
	}
	return fields
}

func declared(group reflect.Type) []*declaration {
	known, ok := declarations.Load(group)
	if !ok {
		known, _ = declarations.LoadOrStore(group, declare(group, declaration{}))
	}
	return known.([]*declaration)
}

func declare(group reflect.Type, outer declaration) (all []*declaration) {
	if group.Kind() != reflect.Struct {
		panic(fmt.Sprintf("settings are the fields of a struct, and %v is none", group))
	}
	for field := range group.Fields() {
		key := field.Tag.Get("key")
		d := declaration{
			key: outer.key + key, doc: field.Tag.Get("doc"), path: slices.Concat(outer.path, field.Index),
			tags: append([]reflect.StructTag{field.Tag}, outer.tags...),
		}
		switch {
		case field.Anonymous && key == "":
			all = append(all, declare(field.Type, d)...)
		case key == "":
		case !field.IsExported():
			panic(fmt.Sprintf("the field %s of %v has a key tag, so its name must begin with a capital", field.Name, group))
		case field.Type.Kind() == reflect.Struct && !isText(reflect.Zero(field.Type)):
			d.key += "."
			all = append(all, declare(field.Type, d)...)
		default:
			d.low, d.high, d.unless = d.Tag("min"), d.Tag("max"), d.readConditions()
			if list := d.Tag("oneof"); list != "" {
				d.choices = strings.Split(list, ",")
			}
			all = append(all, &d)
		}
	}
	return all
}

func isText(value reflect.Value) bool {
	return reflect.PointerTo(value.Type()).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// Find returns the field with a key, or an error that names the nearest one.
func Find(fields []Field, what, key string) (Field, error) {
	keys := make([]string, len(fields))
	for i, field := range fields {
		if strings.EqualFold(field.Key, key) {
			return field, nil
		}
		keys[i] = field.Key
	}
	return Field{}, input.Unknown(what, key, keys)
}

// Tag returns a tag of the field, or else of the nearest struct around it.
func (d *declaration) Tag(name string) string {
	for _, tag := range d.tags {
		if value, ok := tag.Lookup(name); ok {
			return value
		}
	}
	return ""
}

// Tags returns the tags of a name on the structs around the field, from the outside in, and on the field.
func (d *declaration) Tags(name string) (values []string) {
	for _, tag := range slices.Backward(d.tags) {
		if value, ok := tag.Lookup(name); ok {
			values = append(values, value)
		}
	}
	return values
}

// Set parses and checks text, and stores it. A list is separated by commas.
func (f Field) Set(text string) error {
	parsed := reflect.New(f.value.Type()).Elem()
	if err := parse(parsed, text, f.choices); err != nil {
		return input.Errorf("%s: %w", f.Key, err)
	}
	if err := f.check(parsed); err != nil {
		return err
	}
	f.value.Set(parsed)
	return nil
}

// Check reports a value, stored by Go code, that Set would have refused.
func (f Field) Check() error {
	parsed := reflect.New(f.value.Type()).Elem()
	if err := parse(parsed, f.String(), f.choices); err != nil {
		return input.Errorf("%s: %w", f.Key, err)
	}
	return f.check(f.value)
}

func (f Field) check(value reflect.Value) error {
	if value.Kind() == reflect.Slice {
		for i := range value.Len() {
			if err := f.check(value.Index(i)); err != nil {
				return err
			}
		}
		return nil
	}
	low, high := f.low, f.high
	switch {
	case low != "" && compare(value, low) < 0, high != "" && compare(value, high) > 0:
		return input.Errorf("%s: %s is out of range (%s)", f.Key, format(value), f.Limits())
	case f.choices != nil && !slices.Contains(f.choices, value.String()):
		return input.Errorf("%s: %w", f.Key, input.Unknown("value", value.String(), f.choices))
	}
	return nil
}

func compare(value reflect.Value, limit string) int {
	bound := reflect.New(value.Type()).Elem()
	if err := parse(bound, limit, nil); err != nil {
		panic(fmt.Sprintf("schema: bad limit in a tag: %v", err))
	}
	switch {
	case value.CanInt():
		return cmp.Compare(value.Int(), bound.Int())
	case value.CanUint():
		return cmp.Compare(value.Uint(), bound.Uint())
	}
	return cmp.Compare(value.Float(), bound.Float())
}

// Limits describes the values that the field takes, or is empty if any will do.
func (f Field) Limits() string {
	low, high := f.low, f.high
	switch {
	case f.choices != nil:
		return strings.Join(f.choices, ", ")
	case f.value.Kind() == reflect.Bool:
		return "true, false"
	case low != "" && high != "":
		return low + " to " + high
	case low != "":
		return low + " or more"
	case high != "":
		return "up to " + high
	}
	return ""
}

// String returns the value as Set reads it.
func (f Field) String() string { return format(f.value) }

// Plain returns the value for a TOML or JSON encoder: a bool, int64, uint64,
// float64, string or []string.
func (f Field) Plain() any {
	switch value := f.value; {
	case isText(value), value.Kind() == reflect.String:
		return format(value)
	case value.Kind() == reflect.Slice:
		return formatItems(value)
	case value.CanInt():
		return value.Int()
	case value.CanUint():
		return value.Uint()
	case value.CanFloat():
		return value.Float()
	}
	return f.value.Bool()
}
