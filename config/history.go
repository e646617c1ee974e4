package config

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
)

// history is what Set and Load remember, so that Validate can tell what the
// user wrote, and where. Slices within it are replaced, never changed in place.
type history struct {
	given map[string]given
	// count is the number of keys given so far, repeats included.
	count int
	// newTiers says how each tier that the preset lacks came to be.
	newTiers map[string]newTier
	// lacks holds, for a device, the keys that its kind needs and that have no value yet.
	lacks map[string][]string
	// copiedAt holds, for a device, the count at which another last copied it.
	copiedAt map[string]int
}

// given is the last time that a key was set.
type given struct {
	// where is "file:line", or empty for Set.
	where string
	order int
	// changed says that the key, this time or earlier, got a new value.
	changed bool
	// excused says that the key came with a file and had an effect at its end, so
	// that a later switch may take the effect away.
	excused bool
}

// newTier is kept in case the tier turns out to be a misspelling.
type newTier struct {
	where, key string
	// suggestion is the key or name that may have been meant, if there is one.
	suggestion string
}

func (h history) clone() history {
	h.given = maps.Clone(h.given)
	h.newTiers = maps.Clone(h.newTiers)
	h.lacks = maps.Clone(h.lacks)
	h.copiedAt = maps.Clone(h.copiedAt)
	return h
}

func put[V any](into *map[string]V, key string, value V) {
	if *into == nil {
		*into = map[string]V{}
	}
	(*into)[key] = value
}

func (h *history) record(key, where string, changed bool) {
	h.count++
	put(&h.given, key, given{where: where, order: h.count, changed: changed || h.given[key].changed})
}

func (h *history) forget(prefix string) {
	maps.DeleteFunc(h.given, func(key string, _ given) bool { return strings.HasPrefix(key, prefix) })
}

// keys lists the given keys, oldest first.
func (h history) keys() []string {
	return slices.SortedFunc(maps.Keys(h.given), func(a, b string) int { return h.given[a].order - h.given[b].order })
}

// latest returns the key that was given last, or else the first.
func (h history) latest(keys ...string) string {
	return slices.MaxFunc(keys, func(a, b string) int { return h.given[a].order - h.given[b].order })
}

// locate puts the file and line of a key, if it has them, before an error.
func (h history) locate(key string, err error) error { return at(h.given[key].where, err) }

// fault is an error about a key.
func (h history) fault(key, format string, args ...any) error {
	return h.locate(key, input.Errorf("%s: %w", key, input.Errorf(format, args...)))
}

// within completes an error that begins with a key relative to a table. A fault
// may lie between several keys, so it points at the last of them that the user gave.
func (h history) within(prefix string, err error) error {
	if err == nil {
		return nil
	}
	var inTable, named string
	for _, key := range h.keys() {
		if rest, ok := strings.CutPrefix(key, prefix); ok {
			if inTable = key; strings.Contains(err.Error(), rest) {
				named = key
			}
		}
	}
	return h.locate(cmp.Or(named, inTable), input.Errorf("%s%w", prefix, err))
}

func at(where string, err error) error {
	if err == nil || where == "" {
		return err
	}
	return input.Errorf("%s: %w", where, err)
}

// Forget makes a key, or all keys of a table such as "caches", count as never given to
// Set or Load. Their values stay, but Validate no longer requires them to have an effect.
func (c *Config) Forget(key string) {
	// A copy of c made by assignment shares the record.
	c.history = c.history.clone()
	maps.DeleteFunc(c.history.given, func(other string, _ given) bool {
		return strings.HasPrefix(strings.ToLower(other)+".", strings.ToLower(key)+".")
	})
}

// Changed lists the keys to which Set or Load gave a value other than the one
// that they had, in the order in which they were last given.
func (c Config) Changed() []string {
	return slices.DeleteFunc(c.history.keys(), func(key string) bool { return !c.history.given[key].changed })
}
