package schema

import (
	"fmt"
	"slices"
	"strings"
)

// A Condition is a case in which a setting has no effect. An "unless" tag lists them:
//
//	unless:"kind=none; buffer!=0 & eager=false: the buffer holds them"
//
// One on a struct applies to all its fields, but for the switch that it tests first.
type Condition struct {
	// All of the Terms must hold.
	Terms []Term
	// Reason is empty if the first term says it all.
	Reason string
}

// A Term compares the setting of a key with a value, written as Field.String does.
type Term struct {
	Key, Value string
	Negated    bool
}

// HoldsAt reports whether the term is true if its key has a value.
func (t Term) HoldsAt(value string) bool { return (value == t.Value) != t.Negated }

// Unless returns the cases in which the field has no effect, those of the structs around it first.
func (d *declaration) Unless() []Condition { return d.unless }

func (d *declaration) readConditions() (all []Condition) {
	for _, tag := range d.Tags("unless") {
		for text := range strings.SplitSeq(tag, "; ") {
			all = append(all, parseCondition(text))
		}
	}
	return slices.DeleteFunc(all, func(c Condition) bool { return c.Terms[0].Key == d.key })
}

func parseCondition(text string) (c Condition) {
	text, c.Reason, _ = strings.Cut(text, ": ")
	for term := range strings.SplitSeq(text, " & ") {
		key, value, ok := strings.Cut(term, "=")
		if !ok {
			panic(fmt.Sprintf("schema: %q in an unless tag is not key=value or key!=value", term))
		}
		key, negated := strings.CutSuffix(key, "!")
		c.Terms = append(c.Terms, Term{key, value, negated})
	}
	return c
}
