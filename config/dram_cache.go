package config

import "github.com/hmsim/hmsim/units"

// DRAMCache makes the first tier a write-back cache in front of the second. The
// controller runs it, and the OS sees only the other tiers. By default it holds
// direct-mapped lines, as we recall Optane's memory mode to do.
type DRAMCache struct {
	Enabled   bool        `key:"enabled" doc:"true hides the first tier from the OS and the trace, and caches the second in it"`
	BlockSize units.Bytes `key:"block_size" min:"64B" max:"64KiB" default:"64B" doc:"bytes that a miss brings in, a power of two"`
	Ways      int         `key:"ways" min:"1" max:"64" default:"1" doc:"blocks in a set; 1 for direct-mapped"`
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
