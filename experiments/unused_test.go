package experiments

import (
	"slices"
	"testing"

	"github.com/hmsim/hmsim/config"
)

func TestKeysAndBypassesNameTheSameNeeds(t *testing.T) {
	var named []string
	for key, needs := range needsOf(config.Config{Tiers: []config.Tier{{Name: "NAME"}}}) {
		for _, need := range needs {
			if !slices.ContainsFunc(bypasses, func(b bypass) bool { return b.need == need }) {
				t.Errorf("%s needs %q, which no bypass in unused.go tests", key, need)
			}
		}
		named = append(named, needs...)
	}
	for _, b := range bypasses {
		if !slices.Contains(named, b.need) {
			t.Errorf("no key needs %q", b.need)
		}
	}
}
