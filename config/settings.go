package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/controller"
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

// systemSettings lists the keys that belong to no tier and no device.
func (c Config) systemSettings() []setting {
	enabled := map[string]bool{"core": c.Core.Enabled, "caches": c.Caches.Enabled, "tlb": c.TLB.Enabled, "os": c.OS.Enabled, "dram_cache": c.DRAMCache.Enabled}
	return judge(schema.Fields("", &c), func(field schema.Field) string {
		section, rest, _ := strings.Cut(field.Key, ".")
		if section == "swap" || section == "policy" {
			section = "os"
		}
		for _, needed := range []string{section, field.Tag("needs")} {
			if on, hasSwitch := enabled[needed]; hasSwitch && !on && rest != "enabled" {
				return needed + ".enabled is false"
			}
		}
		switch key := field.Key; {
		case (key == "tlb.second.ways" || key == "tlb.second.latency_cycles") && c.TLB.Second.Entries == 0:
			return "tlb.second.entries is 0"
		case key == "trace.clock" && !c.Trace.Timestamps && !c.Trace.Merge:
			return "trace.timestamps is false"
		case key == "core.count" && !c.OS.Enabled:
			return "os.enabled is false, so nothing gives the cores their processes"
		case (key == "core.count" || key == "os.quantum") && c.Trace.Merge:
			return "trace.merge makes one trace of all, which runs on one core"
		case key == "trace.max_pages" && !c.OS.Enabled:
			return "os.enabled is false"
		case key == "trace.wrap" && c.OS.Enabled:
			return "os.enabled is true, so addresses are virtual"
		case key == "os.buffering.high" && c.OS.Buffering.Low == 0:
			return "os.buffering.low is 0"
		case strings.HasPrefix(key, "os.prefetch."):
			return c.OS.Prefetch.whyInactive(strings.TrimPrefix(key, "os.prefetch."))
		case key == "os.migration" && len(c.Tiers) < 2:
			return "there is only one tier"
		}
		return ""
	})
}

func (c Config) tierSettings(tier Tier) []setting {
	prefix := tierPrefix(tier.Name)
	var kind devices.Kind
	if spec := c.Devices[tier.Device]; spec != nil {
		kind = spec.Kind
	}
	return judge(schema.Fields(prefix, &tier), func(field schema.Field) string {
		if why := whyNotFor(field, tier.Device, kind); why != "" {
			return why
		}
		if field.Tag("wears") != "" {
			return tier.whyInactive(prefix, strings.TrimPrefix(field.Key, prefix), c.Devices[tier.Device])
		}
		if field.Key == prefix+"pin" && !c.OS.Enabled {
			return "os.enabled is false"
		}
		if field.Key == prefix+"starvation_cap" && tier.Scheduler == controller.FCFS {
			return prefix + "scheduler is fcfs"
		}
		return ""
	})
}

// deviceSettings lists a device's keys, whether or not anything uses the device.
func deviceSettings(prefix, name string, spec devices.Spec) []setting {
	return judge(schema.Fields(prefix, &spec), func(field schema.Field) string { return whyNotFor(field, name, spec.Kind) })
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
	all := c.systemSettings()
	for _, tier := range c.Tiers {
		all = append(all, c.tierSettings(tier)...)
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
