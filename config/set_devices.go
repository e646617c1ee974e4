package config

import (
	"maps"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/base/schema"
)

const maxDevices = 256

// optionalDeviceKeys may be left out of a device that is like no other.
var optionalDeviceKeys = []string{"description", "source", "evidence", "link_latency", "next_block", "cost"}

// editDevice applies all the entries of a device, unless that is done already:
// like, then kind, then the rest. The devices in waiting want to copy this one.
func (e *edit) editDevice(name string, waiting []string) error {
	entries, prefix := e.deviceEntries[name], devicePrefix(name)
	if entries == nil {
		return nil
	}
	delete(e.deviceEntries, name)
	first := entries[0]
	like, entries := takeEntry(entries, prefix+likeKey)
	kind, entries := takeEntry(entries, prefix+kindKey)

	if e.Devices[name] == nil {
		if err := e.addDevice(name, first.key, like != nil || kind != nil); err != nil {
			return at(first.where, input.Errorf("%s: %w", printable(first.key), err))
		}
	}
	if like != nil {
		if err := e.copyDevice(name, *like, append(waiting, name)); err != nil {
			return err
		}
	}
	spec := e.Devices[name]
	fields := schema.Fields(prefix, spec)
	if kind != nil {
		before := spec.Kind
		if err := e.assign(fields, *kind); err != nil {
			return at(kind.where, err)
		}
		e.noteNeeds(name, fields, before)
	}
	for _, item := range entries {
		if err := e.assign(fields, item); err != nil {
			return at(item.where, err)
		}
	}
	return nil
}

// takeEntry removes the entry with a key, if there is one.
func takeEntry(entries []entry, key string) (taken *entry, rest []entry) {
	for i, item := range entries {
		if strings.EqualFold(item.key, key) {
			return &item, slices.Delete(entries, i, i+1)
		}
	}
	return nil, entries
}

func (e *edit) addDevice(name, key string, defined bool) error {
	others := e.deviceNames()
	if err := checkName("device", name, others); err != nil {
		return err
	}
	switch _, _, rest := splitKey(key); {
	case len(others) >= maxDevices:
		return input.Errorf("a config has at most %d devices", maxDevices)
	case !defined && len(others) == 0:
		return input.Errorf("unknown device %q (a new device begins with kind)", name)
	case !defined:
		return input.Errorf("unknown device %q; did you mean %q? (a new device begins with like or kind)",
			name, strings.TrimSuffix(devicePrefix(input.Nearest(name, others))+rest, "."))
	}
	put(&e.Devices, name, &devices.Spec{})
	return nil
}

func (e *edit) copyDevice(name string, like entry, waiting []string) error {
	prefix, original := devicePrefix(name), strings.TrimSpace(like.text)
	fail := func(err error) error { return at(like.where, input.Errorf("%s%s: %w", prefix, likeKey, err)) }
	switch {
	case like.shape != scalar:
		return fail(input.Errorf("takes the name of one device"))
	case slices.Contains(waiting, original):
		return fail(input.Errorf("devices copy each other in a circle: %s, %s", strings.Join(waiting, ", "), original))
	}
	if err := e.editDevice(original, waiting); err != nil {
		return err
	}
	if e.Devices[original] == nil {
		names := slices.AppendSeq(e.deviceNames(), maps.Keys(e.deviceEntries))
		slices.Sort(names)
		names = slices.DeleteFunc(slices.Compact(names), func(other string) bool {
			return other == name || !namePattern.MatchString(other)
		})
		return fail(input.Unknown("device", original, names))
	}
	if key := e.setAlone(prefix); key != "" {
		return fail(input.Errorf("it would undo %s; give it first", key))
	}
	changed := *e.Devices[name] != *e.Devices[original]
	*e.Devices[name] = *e.Devices[original]
	e.history.forget(prefix)
	put(&e.history.lacks, name, e.unmetNeeds(original))
	put(&e.history.copiedAt, original, e.history.count)
	e.history.record(prefix+likeKey, like.where, changed)
	return nil
}

// setAlone returns a key of a device that came from Set, other than like.
func (e *edit) setAlone(prefix string) string {
	var keys []string
	for key, g := range e.history.given {
		if g.where == "" && strings.HasPrefix(key, prefix) && key != prefix+likeKey {
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return ""
	}
	return e.history.latest(keys...)
}

// noteNeeds remembers the keys that a device's new kind has and its old one had
// not. Zero is a fair value for many, so their limits would not miss them.
func (e *edit) noteNeeds(name string, fields []schema.Field, before devices.Kind) {
	needs := slices.Clone(e.history.lacks[name])
	for _, field := range fields {
		key := strings.TrimPrefix(field.Key, devicePrefix(name))
		if appliesTo(field, e.Devices[name].Kind) && !appliesTo(field, before) && !slices.Contains(optionalDeviceKeys, key) {
			needs = append(needs, key)
		}
	}
	put(&e.history.lacks, name, needs)
}

// unmetNeeds lists the keys that a device's kind needs and that neither the user
// nor Go code has given a value.
func (c Config) unmetNeeds(name string) []string {
	needs, spec := c.history.lacks[name], c.Devices[name]
	if len(needs) == 0 || spec == nil {
		return nil
	}
	var unmet []string
	blank := schema.Fields("", &devices.Spec{})
	for i, field := range schema.Fields("", spec) {
		_, given := c.history.given[devicePrefix(name)+field.Key]
		if !given && slices.Contains(needs, field.Key) && appliesTo(field, spec.Kind) && field.String() == blank[i].String() {
			unmet = append(unmet, field.Key)
		}
	}
	return unmet
}
