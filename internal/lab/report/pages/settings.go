package pages

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

// settingsOf flattens a run's config, less its policy and seed.
func settingsOf(r *result) map[string]string {
	settings := map[string]string{}
	var flatten func(key string, value json.RawMessage)
	flatten = func(key string, value json.RawMessage) {
		var children map[string]json.RawMessage
		if json.Unmarshal(value, &children) != nil {
			settings[key[1:]] = strings.Trim(string(value), `"`)
		}
		for name, child := range children {
			flatten(key+"."+name, child)
		}
	}
	if text, err := r.Config.MarshalJSON(); err == nil && json.Valid(text) {
		flatten("", text)
	}
	delete(settings, "policy")
	delete(settings, "seed")
	return settings
}

func differingKeys(a, b map[string]string) []string {
	both := maps.Clone(a)
	maps.Copy(both, b)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(both)), func(key string) bool { return a[key] == b[key] })
}
