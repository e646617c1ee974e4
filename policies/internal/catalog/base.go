package catalog

import (
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A Base is a parameter that names a plain policy, as "NAME" or
// "NAME:key=value/key=value": a comma would end the parameter.
type Base string

func (b Base) String() string { return string(b) }

// UnmarshalText checks the text, and keeps it with every parameter spelled out.
func (b *Base) UnmarshalText(text []byte) error {
	choice, err := Base(text).parse()
	if err == nil {
		*b = Base(strings.ReplaceAll(choice.Spec, ",", "/"))
	}
	return err
}

func (b Base) parse() (replacerChoice, error) {
	name, assignments := schema.SplitSpec(string(b))
	plain := slices.DeleteFunc(entries(), func(e entry) bool { return e.parseReplacer == nil })
	e, err := find(plain, "plain policy", name)
	if err != nil {
		return replacerChoice{}, err
	}
	return e.parseReplacer(strings.ReplaceAll(assignments, "/", ","))
}

// Knows returns what a base that UnmarshalText accepted must observe.
func (b Base) Knows() paging.Knowledge {
	choice, _ := b.parse()
	return choice.Knows
}

// NewReplacer builds the policy's replacer.
func (b Base) NewReplacer(pool paging.Pool) (paging.Replacer, error) {
	choice, err := b.parse()
	if err != nil {
		return nil, err
	}
	return choice.newReplacer(pool)
}
