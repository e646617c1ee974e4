package config

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
)

func TestEveryPresetLoadsOverEveryOther(t *testing.T) {
	for _, from := range Presets() {
		want := must(Preset(from.Name))
		if err := want.Validate(); err != nil {
			t.Errorf("%s: %v", from.Name, err)
		}
		for _, over := range Presets() {
			got := must(Preset(over.Name))
			if err := got.Load("dump.toml", strings.NewReader(want.TOML())); err != nil {
				t.Fatalf("%s over %s: %v", from.Name, over.Name, err)
			}
			if err := got.Validate(); err != nil {
				t.Errorf("%s over %s: %v", from.Name, over.Name, err)
			}
			if got.TOML() != want.TOML() || !bytes.Equal(must(json.Marshal(got)), must(json.Marshal(want))) {
				t.Errorf("%s over %s gives\n%s", from.Name, over.Name, got.TOML())
			}
		}
	}
}
