package config

import "github.com/hmsim/hmsim/units"

// DRAMCache makes the first tier a write-back cache in front of the second. The
// controller runs it, and the OS sees only the other tiers.
type DRAMCache struct {
	Enabled   bool        `key:"enabled" doc:"true hides the first tier from the OS and the trace, and caches the second in it"`
	BlockSize units.Bytes `key:"block_size" min:"64B" max:"64KiB" doc:"bytes that a miss brings in, a power of two"`
	Ways      int         `key:"ways" min:"1" max:"64" doc:"blocks in a set; 1 for direct-mapped"`
}

func (c Config) checkDRAMCache() error {
	switch cache := c.DRAMCache; {
	case !cache.Enabled:
	case len(c.Tiers) < 2:
		return c.history.fault("dram_cache.enabled", "a cache needs a second tier to be in front of")
	case !cache.BlockSize.IsPowerOfTwo():
		return c.history.fault("dram_cache.block_size", "%v is not a power of two", cache.BlockSize)
	case !c.OS.Enabled:
	case len(c.Tiers[0].Pin) > 0:
		return c.history.fault(tierPrefix(c.Tiers[0].Name)+"pin", hiddenFromOS, c.Tiers[0].Name)
	case c.OS.Prefetch.Kind != NoPrefetch && c.OS.Prefetch.Tier == c.Tiers[0].Name:
		return c.history.fault("os.prefetch.tier", hiddenFromOS, c.Tiers[0].Name)
	}
	return nil
}

const hiddenFromOS = "dram_cache.enabled hides tier %s from the OS, so no page can be put there"

// SplitDRAMCache returns the system without a DRAM cache and with one, so that the keys
// of dram_cache can describe the second while the first stays valid. With the cache,
// pins and prefetches that were meant for the first tier go to the tier behind it.
func (c Config) SplitDRAMCache() (without, with Config) {
	without, with = c.Clone(), c.Clone()
	without.DRAMCache.Enabled, with.DRAMCache.Enabled = false, true
	without.history.forget("dram_cache.")
	if len(c.Tiers) < 2 {
		return without, with
	}
	cache, behind := &with.Tiers[0], &with.Tiers[1]
	cache.Pin, behind.Pin = nil, append(behind.Pin, cache.Pin...)
	if with.OS.Prefetch.Tier == cache.Name {
		with.OS.Prefetch.Tier = behind.Name
	}
	return without, with
}
