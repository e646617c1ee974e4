package policies

import (
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/base/schema"
)

// A basePolicy is a parameter that names a plain policy, as "NAME" or
// "NAME:key=value/key=value": a comma would end the parameter.
type basePolicy string

func (b basePolicy) String() string { return string(b) }

// UnmarshalText checks the text, and keeps it with every parameter spelled out.
func (b *basePolicy) UnmarshalText(text []byte) error {
	choice, err := basePolicy(text).parse()
	if err == nil {
		*b = basePolicy(strings.ReplaceAll(choice.Spec, ",", "/"))
	}
	return err
}

func (b basePolicy) parse() (replacerChoice, error) {
	name, assignments := schema.SplitSpec(string(b))
	plain := slices.DeleteFunc(entries(), func(e entry) bool { return e.parseReplacer == nil })
	e, err := find(plain, "plain policy", name)
	if err != nil {
		return replacerChoice{}, err
	}
	return e.parseReplacer(strings.ReplaceAll(assignments, "/", ","))
}

// knows returns what a base that UnmarshalText accepted must observe.
func (b basePolicy) knows() Knowledge {
	choice, _ := b.parse()
	return choice.Knows
}
