package config

import (
	"maps"
	"math/bits"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/units"
)

const maxTierSize = 64 * units.TiB

// Validate reports the first fault of the config: a value out of range, values
// that contradict each other, or a key that was set and has no effect. It does
// not check the names of the policy, the format and the workload.
func (c Config) Validate() error {
	// Each check relies on those before it.
	for _, check := range []func() error{
		c.checkSwitches, c.checkTiersAreComplete, c.checkDevicesAreComplete, c.checkDeviceChoices,
		c.checkKeysHaveEffect, c.checkLimits, c.checkCaches, c.checkTLBs, c.checkPageSize,
		c.checkDevices, c.checkTiers, c.checkServices, c.checkPins, c.checkDRAMCache,
	} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (c Config) checkSwitches() error {
	if !c.Core.Enabled {
		keys := []string{"core.enabled"}
		for key, on := range map[string]bool{"caches.enabled": c.Caches.Enabled, "tlb.enabled": c.TLB.Enabled, "os.enabled": c.OS.Enabled} {
			if on {
				keys = append(keys, key)
			}
		}
		if slices.Sort(keys[1:]); len(keys) > 1 {
			return c.history.fault(c.history.latest(keys...), "with core.enabled false, %s must be false too",
				strings.Join(keys[1:], ", "))
		}
	}
	if c.TLB.Enabled && !c.OS.Enabled {
		return c.history.fault(c.history.latest("tlb.enabled", "os.enabled"),
			"with os.enabled false there is nothing to translate, so tlb.enabled must be false too")
	}
	return nil
}

func (c Config) checkTiersAreComplete() error {
	if err := checkTierNames(c.tierNames()); err != nil {
		return c.history.fault(tierOrderKey, "%w", err)
	}
	for _, tier := range c.Tiers {
		origin, isNew := c.history.newTiers[tier.Name]
		switch lacks := tier.lacks(); {
		case lacks == "":
		case !isNew:
			return c.history.locate(tierPrefix(tier.Name)+"device", input.Errorf("tier %q needs %s", tier.Name, lacks))
		case origin.suggestion == "":
			return at(origin.where, input.Errorf("%s: the new tier %q needs %s", origin.key, tier.Name, lacks))
		default:
			return at(origin.where, input.Errorf("%s: the new tier %q needs %s; or did you mean %q?",
				origin.key, tier.Name, lacks, origin.suggestion))
		}
	}
	return nil
}

func (c Config) checkDevicesAreComplete() error {
	for _, name := range slices.Sorted(maps.Keys(c.history.lacks)) {
		if unmet := c.unmetNeeds(name); len(unmet) > 0 {
			prefix := devicePrefix(name)
			return c.history.fault(c.history.latest(prefix+kindKey, prefix+likeKey),
				"a device of kind %s also needs %s", printable(string(c.Devices[name].Kind)), strings.Join(unmet, ", "))
		}
	}
	return nil
}

func (c Config) checkDeviceChoices() error {
	for _, tier := range c.Tiers {
		key := tierPrefix(tier.Name) + "device"
		if err := c.checkDeviceChoice(key, tier.Device, "memory", devices.DRAM, devices.NVM, devices.Flat); err != nil {
			return err
		}
	}
	if c.OS.Enabled {
		return c.checkDeviceChoice("swap.device", c.Swap.Device, "a disk", devices.Disk)
	}
	return nil
}

func (c Config) checkDeviceChoice(key, name, what string, kinds ...devices.Kind) error {
	spec := c.Devices[name]
	if spec == nil {
		return c.history.fault(key, "%w", input.Unknown("device", name, c.deviceNames(kinds...)))
	}
	if err := checkName("device", name, nil); err != nil {
		return c.history.fault(key, "%w", err)
	}
	if slices.Contains(kinds, spec.Kind) {
		return nil
	}
	// Go code may have stored a kind that does not exist.
	kind, err := schema.Find(schema.Fields(devicePrefix(name), spec), "key", devicePrefix(name)+kindKey)
	if err == nil {
		err = kind.Check()
	}
	if err != nil {
		return err
	}
	return c.history.fault(key, "%s is of kind %s, not %s (one of %s)",
		name, spec.Kind, what, strings.Join(c.deviceNames(kinds...), ", "))
}

// checkKeysHaveEffect lets a key pass that mattered in its file, so that a
// full config can be trimmed by a later switch.
func (c Config) checkKeysHaveEffect() error {
	keys := slices.DeleteFunc(c.history.keys(), func(key string) bool { return c.history.given[key].excused })
	if len(keys) == 0 {
		return nil
	}
	reasons := c.ineffective(keys)
	for _, key := range keys {
		if why := reasons[key]; why != "" {
			return c.history.fault(key, "has no effect: %s", printable(why))
		}
	}
	return nil
}

func (c Config) checkLimits() error {
	for _, s := range active(c.settings(c.usedDevices())) {
		if err := s.Check(); err != nil {
			return c.history.locate(s.Key, err)
		}
	}
	return nil
}

// hasSets reports whether a capacity divides into a power of two of sets.
func hasSets(capacity, setSize uint64) bool {
	return capacity%setSize == 0 && bits.OnesCount64(capacity/setSize) == 1
}

func (c Config) checkCaches() error {
	if !c.Caches.Enabled {
		return nil
	}
	for _, level := range []struct {
		name string
		Cache
	}{{"l1i", c.Caches.L1I}, {"l1d", c.Caches.L1D}, {"l2", c.Caches.L2}, {"llc", c.Caches.LLC}} {
		if !hasSets(uint64(level.Size), uint64(level.Ways)*uint64(units.LineSize)) {
			size, ways := "caches."+level.name+".size", "caches."+level.name+".ways"
			return c.history.fault(c.history.latest(size, ways),
				"the number of sets, %s (%v) / %s (%d) / 64B, is not a power of two", size, level.Size, ways, level.Ways)
		}
	}
	return nil
}

func (c Config) checkTLBs() error {
	if !c.TLB.Enabled {
		return nil
	}
	for _, level := range []struct {
		name string
		FirstTLB
	}{{"instruction", c.TLB.Instruction}, {"data", c.TLB.Data}, {"second", FirstTLB{c.TLB.Second.Entries, c.TLB.Second.Ways}}} {
		entries, ways := "tlb."+level.name+".entries", "tlb."+level.name+".ways"
		if level.Entries != 0 && !hasSets(uint64(level.Entries), uint64(level.Ways)) {
			return c.history.fault(c.history.latest(entries, ways),
				"the number of sets, %s (%d) / %s (%d), is not a power of two", entries, level.Entries, ways, level.Ways)
		}
	}
	return nil
}

func (c Config) checkPageSize() error {
	const key = "os.page_sizes"
	if !c.OS.Enabled {
		return nil
	}
	const largestBase = 2 * units.MiB
	sizes := c.OS.PageSizes
	if len(sizes) == 0 {
		return c.history.fault(key, "the list is empty")
	}
	for i, size := range sizes {
		switch {
		case !size.IsPowerOfTwo():
			return c.history.fault(key, "%v is not a power of two", size)
		case i > 0 && size <= sizes[i-1]:
			return c.history.fault(key, "%v follows %v, but the sizes must rise from the base page", size, sizes[i-1])
		case i == 0 && size > largestBase:
			return c.history.fault(key, "the first size is the base page, which can be at most %v; for %v list a smaller one before it", largestBase, size)
		}
	}
	return nil
}

func (c Config) checkDevices() error {
	for _, name := range c.usedDevices() {
		if err := validateDevice(*c.Devices[name]); err != nil {
			return c.history.within(devicePrefix(name), err)
		}
	}
	return nil
}

func (c Config) checkTiers() error {
	for i, tier := range c.Tiers {
		if err := c.checkTierSize(tier); err != nil {
			return err
		}
		spec := c.Devices[tier.Device]
		if !spec.Kind.Banked() {
			continue
		}
		if err := validateController(tier.Options, *spec); err != nil {
			return c.history.within(tierPrefix(tier.Name), err)
		}
		if err := c.checkSharedBus(tier, c.Tiers[:i]); err != nil {
			return err
		}
	}
	return nil
}

func (c Config) checkTierSize(tier Tier) error {
	key, size := tierPrefix(tier.Name)+"size", tier.Size
	pageSize, grain, grains := 4*units.KiB, units.LineSize, "lines"
	switch {
	case c.OS.Enabled:
		pageSize, grain, grains = c.OS.PageSizes[0], c.OS.PageSizes[0], "pages"
	case size.Percent != 0:
		return c.history.fault(key, "%v is a share of the footprint, but with os.enabled false "+
			"addresses are physical; give a size such as 4GiB", size)
	case size.Pages != 0 && !slices.Equal(c.OS.PageSizes, []units.Bytes{pageSize}):
		// The effective config leaves out os.page_sizes, so it must not matter.
		return c.history.fault(key, "with os.enabled false, os.page_sizes cannot say what %v are; give bytes", size)
	}
	switch {
	case size.Resolve(pageSize, 0) > maxTierSize:
		return c.history.fault(key, "%v is more than a tier can hold (%v)", size, maxTierSize)
	case size.Bytes%grain != 0:
		return c.history.fault(key, "%v is not a whole number of %v %s", size, grain, grains)
	}
	return nil
}

func (c Config) checkSharedBus(tier Tier, earlier []Tier) error {
	key, name := tierPrefix(tier.Name)+"shares_bus_with", tier.SharesBusWith
	if name == "" {
		return nil
	}
	i := c.tierIndex(name)
	if i < 0 {
		return c.history.fault(key, "%w", input.Unknown("earlier tier", name, c.tierNames()[:len(earlier)]))
	}
	switch owner := c.Tiers[i]; {
	case i >= len(earlier):
		return c.history.fault(key, "tier %s does not come before tier %s", name, tier.Name)
	case !c.Devices[owner.Device].Kind.Banked():
		return c.history.fault(key, "tier %s has no bus, since %s is not a banked device", name, owner.Device)
	case owner.SharesBusWith != "":
		return c.history.fault(key, "tier %s has no bus of its own; name tier %s", name, owner.SharesBusWith)
	case owner.Channels != tier.Channels:
		return c.history.fault(key, "tiers that share buses need as many channels, but %s has %d and %s has %d",
			name, owner.Channels, tier.Name, tier.Channels)
	}
	return nil
}
