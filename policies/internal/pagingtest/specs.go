package pagingtest

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// EachAccepting calls run with a memory for each spec that makes sense on these tiers.
func EachAccepting(specs []string, sizes []int, run func(*Fake)) {
	for _, spec := range specs {
		if m := EmptyFake(sizes...); m.Start(spec) == nil {
			run(m)
		}
	}
}

// PlainNames lists the registered policies that are a Replacer.
func PlainNames() []string {
	var names []string
	for _, d := range catalog.All() {
		if new(catalog.Base).UnmarshalText([]byte(d.Name)) == nil {
			names = append(names, d.Name)
		}
	}
	return names
}

// Is reports whether a policy implements an interface.
func Is[Interface any](policy paging.Policy) bool {
	_, ok := policy.(Interface)
	return ok
}
