package cpu

import (
	"fmt"

	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/layout"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/trace"
)

// Counts is what was replayed since the last ResetCounts.
type Counts struct {
	References, WriteReferences, Instructions uint64
	// Touches counts a reference once for each page that it overlaps. Each is a hit or a fault.
	Touches uint64
	Hits    [layout.MaxTiers]Hits
	TLB     TLBCounts
	// Caches is nil if references bypassed them.
	Caches *HierarchyCounts
}

// Hits counts the touches that found their page in a tier.
type Hits struct {
	Reads, Writes uint64
}

// HierarchyCounts describes the caches.
type HierarchyCounts struct {
	L1I, L1D, L2, LLC CacheCounts
	DirtyLines        uint64
}

var errTooManyInstructions = input.Errorf("the trace has more instructions than 64 bits can count")

func (c *Counts) add(ref *trace.Ref) error {
	c.References++
	if ref.Kind.Writes() {
		c.WriteReferences++
	}
	if c.Instructions += ref.Instructions; c.Instructions < ref.Instructions {
		return errTooManyInstructions
	}
	return nil
}

// Counts returns the counts.
func (c *Core) Counts() Counts {
	counts := c.counts
	if c.tlbs != nil {
		counts.TLB = c.tlbs.counts
	}
	if h := c.caches; h != nil {
		counts.Caches = &HierarchyCounts{
			L1I: h.instructions.counts, L1D: h.data.counts, L2: h.second.counts, LLC: h.last.counts,
			DirtyLines: h.dirtyLines(),
		}
	}
	return counts
}

// ResetCounts ends a warm-up.
func (c *Core) ResetCounts() {
	c.counts = Counts{}
	if c.tlbs != nil {
		c.tlbs.counts = TLBCounts{}
	}
	if c.caches != nil {
		for _, l := range c.caches.levels() {
			l.counts = CacheCounts{}
		}
	}
}

// Check verifies, once memory has drained, that every request was answered and
// that no TLB entry allows more than the page table does.
func (c *Core) Check() error {
	if open := c.misses.unanswered() + c.writes.unanswered(); open > 0 {
		return fmt.Errorf("%d requests of the core were never answered", open)
	}
	if c.tlbs == nil {
		return nil
	}
	const binding = pagetable.Readable | pagetable.Writable | pagetable.Modified
	for _, level := range c.tlbs.all() {
		for cached := range level.All() {
			if entry := *c.table.Entry(cached.Page); entry.Frame() != cached.Mapping.Frame() || !entry.Has(cached.Mapping&binding) {
				return fmt.Errorf("a TLB entry for address %#x disagrees with the page table", uint64(cached.Address))
			}
		}
	}
	return nil
}
