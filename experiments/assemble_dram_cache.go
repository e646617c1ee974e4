package experiments

import (
	"fmt"

	"github.com/hmsim/hmsim/units"
)

func (r *finishedRun) dramCacheResult() *DRAMCacheResult {
	c := r.DRAMCache
	if c == nil {
		return nil
	}
	hits := c.ReadHits + c.WriteHits
	lookups := hits + c.ReadMisses + c.WriteMisses
	return &DRAMCacheResult{
		ReadHits: c.ReadHits, ReadMisses: c.ReadMisses, WriteHits: c.WriteHits, WriteMisses: c.WriteMisses,
		HitRate:    measured(lookups > 0, float64(hits)/float64(lookups)),
		Writebacks: c.Writebacks, DirtyLinesAtEnd: c.DirtyLines,
	}
}

// dramCacheNotes says what capacity the cache takes away.
func (r *finishedRun) dramCacheNotes() []string {
	if r.DRAMCache == nil {
		return nil
	}
	var seen units.Bytes
	for _, tier := range r.Tiers[1:] {
		seen += tier.Size
	}
	viewer, name, size := "trace", r.config.Tiers[0].Name, r.Tiers[0].Size
	if r.config.OS.Enabled {
		viewer = "OS"
	}
	notes := []string{fmt.Sprintf("With tier %s as a hardware cache, the %s sees %v of the system's %v.", name, viewer, seen, seen+size)}
	if rest := size % (r.config.DRAMCache.BlockSize * units.Bytes(r.config.DRAMCache.Ways)); rest > 0 {
		notes = append(notes, fmt.Sprintf("The DRAM cache leaves %v of tier %s unused, as that is less than a set.", rest, name))
	}
	return notes
}
