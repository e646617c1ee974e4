package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/schema"
)

// Keys and tables that no struct tag names.
const (
	tierOrderKey = "tier_order"
	tierOrderDoc = "the tiers' names, fastest first; it reorders, drops and creates tiers"
	likeKey      = "like"
	kindKey      = "kind"
	tiersTable   = "tiers"
	devicesTable = "devices"
)

func tierPrefix(name string) string   { return tiersTable + "." + name + "." }
func devicePrefix(name string) string { return devicesTable + "." + name + "." }

// splitKey takes "tiers.NAME.rest" or "devices.NAME.rest" apart. For any other
// key, the table is empty.
func splitKey(key string) (table, name, rest string) {
	table, tail, ok := strings.Cut(key, ".")
	if table = strings.ToLower(table); !ok || (table != tiersTable && table != devicesTable) {
		return "", "", key
	}
	name, rest, _ = strings.Cut(tail, ".")
	return table, name, rest
}

// A setting is a field and, if it has no effect on the system, the reason.
type setting struct {
	schema.Field
	inactive string
}

func judge(fields []schema.Field, whyInactive func(schema.Field) string) []setting {
	settings := make([]setting, len(fields))
	for i, field := range fields {
		settings[i] = setting{field, whyInactive(field)}
	}
	return settings
}

func (c Config) tierSettings(system scope, tier Tier) []setting {
	prefix, spec := tierPrefix(tier.Name), c.Devices[tier.Device]
	var kind devices.Kind
	if spec != nil {
		kind = spec.Kind
	}
	s := system.within(prefix, schema.Fields(prefix, &tier))
	return judge(s.own, func(field schema.Field) string {
		if why := whyNotFor(field, tier.Device, kind); why != "" {
			return why
		}
		if field.Tag("wears") != "" && (spec == nil || !spec.Wears()) {
			return "the tier's device does not wear"
		}
		return s.whyInactive(field)
	})
}

// deviceSettings lists a device's keys, whether or not anything uses the device.
func deviceSettings(prefix, name string, spec devices.Spec) []setting {
	s := scope{}.within(prefix, schema.Fields(prefix, &spec))
	return judge(s.own, func(field schema.Field) string {
		return cmp.Or(whyNotFor(field, name, spec.Kind), s.whyInactive(field))
	})
}

func appliesTo(field schema.Field, kind devices.Kind) bool {
	kinds := field.Tag("for")
	return kinds == "" || slices.Contains(strings.Split(kinds, ","), string(kind))
}

func whyNotFor(field schema.Field, device string, kind devices.Kind) string {
	if appliesTo(field, kind) {
		return ""
	}
	return fmt.Sprintf("it is for devices of kind %s, and %s is of kind %s",
		strings.ReplaceAll(field.Tag("for"), ",", " or "), device, kind)
}

// settings lists the keys of the system, of its tiers and of some devices.
func (c Config) settings(deviceNames []string) []setting {
	s := c.scope()
	all := judge(s.system, s.whyInactive)
	for _, tier := range c.Tiers {
		all = append(all, c.tierSettings(s, tier)...)
	}
	for _, name := range deviceNames {
		if spec := c.Devices[name]; spec != nil {
			all = append(all, deviceSettings(devicePrefix(name), name, *spec)...)
		}
	}
	return all
}

func active(settings []setting) []setting {
	return slices.DeleteFunc(settings, func(s setting) bool { return s.inactive != "" })
}

// usedDevices names the devices of the tiers, then that of the swap.
func (c Config) usedDevices() []string {
	var names []string
	use := func(name string) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, tier := range c.Tiers {
		use(tier.Device)
	}
	if c.OS.Enabled {
		use(c.Swap.Device)
	}
	return names
}

// ineffective says, of those of the given keys that have no effect, why.
func (c Config) ineffective(keys []string) map[string]string {
	reasons, used := map[string]string{}, c.usedDevices()
	var named []string
	for _, key := range keys {
		table, name, _ := splitKey(key)
		if table != devicesTable {
			continue
		}
		named = append(named, name)
		if !slices.Contains(used, name) && !c.mayGoUnused(name, c.history.given[key]) {
			reasons[key] = "nothing uses device " + name
		}
	}
	slices.Sort(named)
	for _, s := range c.settings(slices.Compact(named)) {
		if s.inactive != "" {
			reasons[s.Key] = s.inactive
		}
	}
	return reasons
}

// mayGoUnused lets a file keep a stock of the user's own devices, and lets a
// key take effect through a copy of its device.
func (c Config) mayGoUnused(device string, key given) bool {
	return (key.where != "" && library().Devices[device] == nil) || key.order <= c.history.copiedAt[device]
}

func (c Config) tierNames() []string {
	names := make([]string, len(c.Tiers))
	for i, tier := range c.Tiers {
		names[i] = tier.Name
	}
	return names
}

func (c Config) tierIndex(name string) int {
	return slices.IndexFunc(c.Tiers, func(tier Tier) bool { return tier.Name == name })
}

// deviceNames lists the devices of some kinds, or all if none is given, by name.
func (c Config) deviceNames(kinds ...devices.Kind) []string {
	var names []string
	for name, spec := range c.Devices {
		if spec != nil && (len(kinds) == 0 || slices.Contains(kinds, spec.Kind)) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}
