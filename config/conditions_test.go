package config

import (
	"testing"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/schema"
)

// A misspelt value would never match, and let a key without effect pass.
func TestConditionsNameKeysAndTheirValues(t *testing.T) {
	system := Config{}.scope()
	for _, s := range []scope{
		system.within("", system.system), system.within("", schema.Fields("", &Tier{})), scope{}.within("", schema.Fields("", &devices.Spec{})),
	} {
		for _, field := range s.own {
			for _, condition := range field.Unless() {
				for _, term := range condition.Terms {
					other, found := s.find(term.Key)
					if term.Key != tiersTable && (!found || other.Set(term.Value) != nil || other.String() != term.Value) {
						t.Errorf("%s depends on %s=%s, which hmsim config would never print", field.Key, term.Key, term.Value)
					}
				}
			}
		}
	}
}
