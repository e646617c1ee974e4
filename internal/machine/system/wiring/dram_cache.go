package wiring

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory/dramcache"
	"github.com/hmsim/hmsim/units"
)

// entriesPerChannel is our choice: as many lookups as a channel's default queues hold lines.
const entriesPerChannel = 64

// HiddenTiers returns how many tiers, from the first on, the OS and the trace do not see.
func HiddenTiers(c config.Config) int {
	if c.DRAMCache.Enabled {
		return 1
	}
	return 0
}

// DRAMCache returns the shape of the cache of a valid config that has one.
func DRAMCache(c config.Config, sizes layout.Sizes) (dramcache.Setup, error) {
	block, ways := c.DRAMCache.BlockSize, units.Bytes(c.DRAMCache.Ways)
	setup := dramcache.Setup{
		Sets: uint64(sizes[0] / (block * ways)), Ways: uint64(ways), BlockLines: uint64(block / units.LineSize),
		Entries: entriesPerChannel,
	}
	if setup.Sets == 0 {
		return setup, input.Errorf("tiers.%s.size: %v is too small for one set of the DRAM cache, which takes "+
			"dram_cache.ways (%d) x dram_cache.block_size (%v) = %v", c.Tiers[0].Name, sizes[0], c.DRAMCache.Ways, block, block*ways)
	}
	if first := c.Tiers[0]; c.Devices[first.Device].Kind.Banked() {
		setup.Entries *= first.Channels
	}
	setup.Depth = max(1, min(transferDepth(c, 0), transferDepth(c, 1))/int(setup.BlockLines))
	return setup, nil
}

// transferDepth returns how many lines of one request a tier works on at once.
func transferDepth(c config.Config, tier int) int {
	if t := c.Tiers[tier]; c.Devices[t.Device].Kind.Banked() {
		return t.TransferDepth
	}
	return 1
}
