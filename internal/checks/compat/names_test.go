package compat

import (
	"encoding/json"
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/lab/papers"
)

// topics are the arguments of hmsim list.
var topics = []string{"policies", "presets", "devices", "formats", "workloads"}

// An item is what hmsim list says of a policy, a preset, a device, a format or a workload.
type item struct {
	Name, Kind, Level string
	Tiers             []string
	Parameters        []struct{ Key, Default, Limits string }
}

func itemsIn(t *testing.T, listing []byte) (items []item) {
	t.Helper()
	must(t, json.Unmarshal(listing, &items))
	return items
}

// choices matches the limits of a parameter that takes one of some words.
var choices = regexp.MustCompile(`^[\w-]+(, [\w-]+)+$`)

func listNames(topic string, items []item) (found facts) {
	for _, it := range items {
		name := topic + " " + it.Name
		found.add("%s", name)
		for label, value := range map[string]string{"kind": it.Kind, "level": it.Level, "tiers": strings.Join(it.Tiers, ", ")} {
			if value != "" {
				found.add("%s has %s %s", name, label, value)
			}
		}
		for _, p := range it.Parameters {
			if found.add("%s:%s defaults to %q", name, p.Key, p.Default); choices.MatchString(p.Limits) {
				for choice := range strings.SplitSeq(p.Limits, ", ") {
					found.add("%s:%s may be %s", name, p.Key, choice)
				}
			}
		}
	}
	return found
}

func TestNames(t *testing.T) {
	var found facts
	for _, topic := range topics {
		found = append(found, listNames(topic, itemsIn(t, hmsim(t, "list", topic, "--json")))...)
	}
	for _, s := range papers.All() {
		found.add("studies %s", s.Name)
	}
	promised(t, "names", found)
}

func TestChangesToNamesAreJudged(t *testing.T) {
	const before = `[{"name": "lru", "summary": "old", "tiers": ["dram", "pcm"], "parameters": [{"key": "mode", "default": "a", "limits": "a, b"}]}]`
	list := func(listing string) facts { return listNames("things", itemsIn(t, []byte(listing))) }
	for change, want := range map[[2]string]error{
		{"lru", "least"}: errBroken, {"mode", "way"}: errBroken, {"pcm", "nvm"}: errBroken, {`"a"`, `"b"`}: errBroken, {"a, b", "a, c"}: errBroken,
		{"a, b", "a, b, c"}: errUnrecorded, {"}]}", `}]}, {"name": "mru"}`}: errUnrecorded, {"}]}", `}, {"key": "age"}]}`}: errUnrecorded,
		{"old", "reworded"}: nil,
	} {
		if err := judge(t, list(before), list(strings.Replace(before, change[0], change[1], 1))); !errors.Is(err, want) {
			t.Errorf("from %s to %s: %v; want %v", change[0], change[1], err, want)
		}
	}
}
