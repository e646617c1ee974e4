package cpu

import (
	"slices"

	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/units"
)

// A walkCache holds the addresses of upper-level table entries, most recently used first.
type walkCache []units.PhysicalAddress

func (w walkCache) use(entry units.PhysicalAddress) bool {
	i := slices.Index(w, entry)
	if i < 0 {
		return false
	}
	copy(w[1:], w[:i])
	w[0] = entry
	return true
}

func (w *walkCache) insert(entry units.PhysicalAddress) {
	if cap(*w) > 0 {
		*w = (*w)[:min(len(*w)+1, cap(*w))]
		copy((*w)[1:], *w)
		(*w)[0] = entry
	}
}

// walk reads the entries below the deepest one in the walk cache, one after
// another, through the data caches. It begins once the address is known, and the core issues nothing meanwhile.
func (c *Core) walk(page pagetable.PageID, firstTouch bool) {
	c.misses.wait(c.flow.address, timeline.Memory)
	t, path := c.tlbs, c.table.Path(page)
	c.counts.Processes[c.process].Walks++
	if firstTouch {
		c.counts.TLB.FirstTouchWalks++
	}
	leaf := path.Depth - 1
	start := leaf
	for start > 0 && !t.walkCache.use(path.Entries[start-1]) {
		start--
	}
	var first *level
	if c.caches != nil {
		first = &c.caches.data
	}
	for level := start; level <= leaf; level++ {
		c.counts.TLB.WalkReads++
		if line := lineOf(path.Entries[level]); first != nil && first.lookUp(line) != nil {
			c.thread.Spend(first.latency, timeline.Translation)
		} else {
			c.stallFor(first, line, timeline.Translation)
		}
		if level < leaf {
			t.walkCache.insert(path.Entries[level])
		}
	}
}

// writeEntry is the store by which hardware sets bits in a page's entry.
func (c *Core) writeEntry(page pagetable.PageID) {
	path := c.table.Path(page)
	if line := lineOf(path.Entries[path.Depth-1]); c.caches != nil {
		c.accessCached(line, false, true)
	} else {
		c.write(memory.Request{Address: line}, 0, timeline.Translation)
	}
}

func lineOf(address units.PhysicalAddress) units.PhysicalAddress {
	return address &^ units.PhysicalAddress(units.LineSize-1)
}
