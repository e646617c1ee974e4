package cpu

import (
	"fmt"

	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/layout"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// Counts is what was replayed since the last ResetCounts.
type Counts struct {
	References, WriteReferences, Instructions uint64
	// Wrapped counts the physical references that lay beyond the capacity.
	Wrapped uint64
	// Touches counts a reference once for each page that it overlaps. Each is a hit or a fault.
	Touches uint64
	Hits    [layout.MaxTiers]Hits
	TLB     TLBCounts
	// Caches is nil if nothing used them.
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

func (c *Counts) addWrap(ref *trace.Ref, sizes layout.Sizes) {
	if ref.Volume != 0 || units.Bytes(ref.Address)+units.Bytes(ref.Size-1) >= sizes.Total() {
		c.Wrapped++
	}
}

func (c *cache) report() CacheCounts {
	counts := c.counts
	counts.Classes = c.classifier.classes()
	return counts
}

// Counts returns the counts.
func (c *Core) Counts() Counts {
	counts := c.counts
	if t := c.tlbs; t != nil {
		counts.TLB = t.counts
		counts.TLB.InstructionClasses, counts.TLB.DataClasses = t.instructions.classifier.classes(), t.data.classifier.classes()
		if t.second != nil {
			counts.TLB.SecondClasses = t.second.classifier.classes()
		}
	}
	if h := c.caches; h != nil {
		counts.Caches = &HierarchyCounts{
			L1I: h.instructions.report(), L1D: h.data.report(), L2: h.second.report(), LLC: h.last.report(),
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
		for _, level := range c.tlbs.levels {
			level.classifier.reset()
		}
	}
	if c.caches != nil {
		for _, l := range c.caches.levels() {
			l.counts = CacheCounts{}
			l.classifier.reset()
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
	for _, level := range c.tlbs.levels {
		for cached := range level.All() {
			if entry := *c.table.Entry(cached.Page); entry.Frame() != cached.Mapping.Frame() || !entry.Has(cached.Mapping&binding) {
				return fmt.Errorf("a TLB entry for address %#x disagrees with the page table", uint64(cached.Address))
			}
		}
	}
	return nil
}
