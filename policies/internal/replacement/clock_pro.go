package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

type clockProParameters struct {
	ColdPercent int `key:"cold_percent" doc:"share of the frames for cold pages, which get at least 2; 0 lets it adapt" min:"0" max:"99"`
}

func init() {
	catalog.RegisterReplacer(catalog.Definition[clockProParameters]{
		Name:    "clock-pro",
		Summary: "LIRS by R bits: a cold page turns hot if it is used again within its test period",
		Source:  "Jiang, Chen and Zhang, 2005",
		Knows:   paging.Bits,
	}, newClockPro)
}

// clockPro keeps hot pages, and tries cold ones for a test period that outlasts
// their eviction. The paper's three hands share one ring and skip the pages that
// do not concern them. Here each has a list of its own, so that none skips.
type clockPro struct {
	memory paging.Memory
	frames int
	// coldTarget is the number of frames that hot pages leave to cold ones.
	coldTarget, coldMin, coldMax int

	// ring holds the hot pages and the cold pages on test; the hot hand is at its oldest.
	ring kit.List
	// cold holds the resident cold pages; onTest, the cold pages on test, resident or not.
	cold, onTest kit.List
	isHot        kit.Table[bool]
	// absentCount counts the pages on test that are not resident.
	hotCount, absentCount int

	// missed is set from a Miss to its Insert; warm, once a page has been evicted.
	missed, warm bool
}

func newClockPro(pool paging.Pool, p clockProParameters) (paging.Replacer, error) {
	coldFrames := func(percent int) int { return min(max(share(pool, percent), 2), max(pool.Frames-1, 1)) }
	low, high := coldFrames(1), coldFrames(99)
	if p.ColdPercent != 0 {
		low, high = coldFrames(p.ColdPercent), coldFrames(p.ColdPercent)
	}
	return &clockPro{memory: pool.Memory, frames: pool.Frames, coldTarget: low, coldMin: low, coldMax: high}, nil
}

func (c *clockPro) adapt(step int)     { c.coldTarget = min(max(c.coldTarget+step, c.coldMin), c.coldMax) }
func (c *clockPro) hotTarget() int     { return c.frames - c.coldTarget }
func (c *clockPro) Miss(paging.PageID) { c.missed = true }

func (c *clockPro) Insert(page paging.PageID) {
	c.cold.Push(page)
	returning := c.onTest.Contains(page)
	if returning {
		c.absentCount--
	}
	if !c.missed {
		return // The cold hand will find out whether a prefetched page was used.
	}
	c.missed = false
	c.memory.ClearReferenced(page)
	switch {
	case returning:
		c.adapt(+1)
		c.promote(page)
	case !c.warm && c.hotCount < c.hotTarget():
		c.promote(page)
	default:
		c.startTest(page)
	}
}

// Victim runs the cold hand. Cold pages are short of their target only when frames are free.
func (c *clockPro) Victim() paging.PageID {
	c.warm = true
	for {
		for c.cold.Len() < c.coldTarget && c.hotCount > 0 {
			c.stepHotHand()
		}
		switch page := c.cold.Oldest(); {
		case !c.memory.ClearReferenced(page):
			c.Remove(page)
			return page
		case c.onTest.Contains(page):
			c.promote(page)
		default:
			c.startTest(page)
		}
	}
}

// Remove lets a test go on, and runs the test hand if too many absent pages are on test.
func (c *clockPro) Remove(page paging.PageID) {
	if c.isHot.Get(page) {
		c.demote(page)
	}
	c.cold.Remove(page)
	if c.onTest.Contains(page) {
		c.absentCount++
	}
	for c.absentCount > c.frames {
		c.endTest(c.onTest.Oldest())
	}
}

func (c *clockPro) stepHotHand() {
	switch page := c.ring.Oldest(); {
	case !c.isHot.Get(page):
		c.endTest(page)
	case c.memory.ClearReferenced(page):
		c.ring.Advance()
	default:
		c.demote(page)
	}
}

func (c *clockPro) promote(page paging.PageID) {
	c.cold.Remove(page)
	c.onTest.Discard(page)
	c.ring.Discard(page)
	c.ring.Push(page)
	c.isHot.Set(page, true)
	for c.hotCount++; c.hotCount > c.hotTarget(); {
		c.stepHotHand()
	}
}

func (c *clockPro) demote(page paging.PageID) {
	c.ring.Remove(page)
	c.isHot.Set(page, false)
	c.hotCount--
	c.cold.Push(page)
}

func (c *clockPro) startTest(page paging.PageID) {
	c.cold.Renew(page)
	c.ring.Push(page)
	c.onTest.Push(page)
}

func (c *clockPro) endTest(page paging.PageID) {
	c.ring.Remove(page)
	c.onTest.Remove(page)
	if !c.cold.Contains(page) {
		c.absentCount--
		c.adapt(-1)
	}
}

func (c *clockPro) Annotate(page paging.PageID) string {
	switch {
	case c.isHot.Get(page):
		return "hot"
	case c.onTest.Contains(page):
		return "test"
	}
	return "cold"
}
