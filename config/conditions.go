package config

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/hmsim/hmsim/internal/base/schema"
)

// A scope has the keys that an "unless" tag may name: those of its own tier or device, and then the system's.
type scope struct {
	prefix      string
	own, system []schema.Field
	// tiers is their number, which a tag may name as if it were a key.
	tiers int
}

func (c Config) scope() scope { return scope{system: schema.Fields("", &c), tiers: len(c.Tiers)} }

func (s scope) within(prefix string, own []schema.Field) scope {
	s.prefix, s.own = prefix, own
	return s
}

func (s scope) find(key string) (schema.Field, bool) {
	inTable := s.prefix + key
	if i := slices.IndexFunc(s.own, func(f schema.Field) bool { return f.Key == inTable }); i >= 0 {
		return s.own[i], true
	}
	if i := slices.IndexFunc(s.system, func(f schema.Field) bool { return f.Key == key }); i >= 0 {
		return s.system[i], true
	}
	return schema.Field{}, false
}

func (s scope) valueOf(key string) (fullKey, value string) {
	if key == tiersTable {
		return key, strconv.Itoa(s.tiers)
	}
	field, found := s.find(key)
	if !found {
		panic(fmt.Sprintf("config: an unless tag names %q, which is no key", key))
	}
	return field.Key, field.String()
}

func (s scope) refutes(term schema.Term) bool {
	_, value := s.valueOf(term.Key)
	return !term.HoldsAt(value)
}

// whyInactive gives the reason of the first of a field's conditions that holds, if one does.
func (s scope) whyInactive(field schema.Field) string {
	for _, condition := range field.Unless() {
		if !slices.ContainsFunc(condition.Terms, s.refutes) {
			key, value := s.valueOf(condition.Terms[0].Key)
			return cmp.Or(condition.Reason, key+" is "+value)
		}
	}
	return ""
}
