package replacement

import (
	"math"
	"strings"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

type crawParameters struct {
	CostRatio float64 `key:"cost_ratio" doc:"what a swap write costs in swap reads; 0 takes it from the swap device" min:"0" max:"1000000"`
}

func init() {
	catalog.Register(catalog.Definition[crawParameters]{
		Name:    "craw",
		Summary: "a read area and a write area, sized by what their faults cost; needs a read bit in the page table",
		Source:  "Lee and Bahn, 2009, as Bahn, 2023 describes it",
		Knows:   paging.Bits,
		ReadBit: true,
	}, func(m paging.Memory, p crawParameters) (paging.Policy, error) { return newCRAW(m, p, false), nil })
}

// craw keeps pages in three areas that may overlap, each a clock with a history
// and a target size. A page leaves memory when it is in no area.
type craw struct {
	memory paging.Memory
	frames int
	// soft makes the read area a total area: it goes by R, which writes set too.
	soft bool
	// readStep is what a swap read is worth, where a swap write is worth 1.
	readStep float64
	areas    [3]crawArea
	// places says which lists hold a page. Asking six lists would cost six misses in the host's cache.
	places kit.Table[crawPlaces]
}

// crawPlaces has a bit for each area's ring and each area's history.
type crawPlaces uint8

func ringOf(area int) crawPlaces    { return 1 << area }
func historyOf(area int) crawPlaces { return 8 << area }

// The areas. The last two are the write area.
const (
	readArea = iota
	writtenOnce
	writtenAgain
)

type crawArea struct {
	ring, history kit.List
	target        float64
}

func newCRAW(m paging.Memory, p crawParameters, soft bool) paging.Policy {
	c := &craw{memory: m, frames: placement.TotalFrames(m), soft: soft}
	cost := p.CostRatio
	if cost == 0 {
		cost = float64(max(m.Swap().WriteLatency, 1)) / float64(max(m.Swap().ReadLatency, 1))
	}
	c.readStep = 1 / cost
	for i := range c.areas {
		c.areas[i].target = float64(c.frames) / float64(len(c.areas))
	}
	return placement.NewPooled(m, c)
}

// Insert tells a read, a write and a prefetch apart by the bits that they have set.
func (c *craw) Insert(page paging.PageID) {
	wanted, written := c.memory.Referenced(page), c.memory.ClearModified(page)
	for i := range c.areas {
		switch {
		case !wanted || !c.isIn(page, historyOf(i)):
		case written && i != readArea:
			c.grow(i, 1)
		default:
			c.grow(i, c.readStep)
		}
	}
	if written {
		c.enterWriteArea(page)
	}
	if !written || c.soft {
		c.enter(readArea, page)
	}
	for i := range c.areas {
		c.forget(i, page)
	}
}

// grow raises an area's target. The other two give equally, as far as they can.
func (c *craw) grow(grows int, step float64) {
	smaller, larger := &c.areas[(grows+1)%3].target, &c.areas[(grows+2)%3].target
	if *smaller > *larger {
		smaller, larger = larger, smaller
	}
	first := min(float64(step/2), *smaller)
	second := min(step-first, *larger)
	*smaller -= first
	*larger -= second
	c.areas[grows].target += first + second
}

func (c *craw) isIn(page paging.PageID, places crawPlaces) bool {
	return c.places.Get(page)&places != 0
}
func (c *craw) inReadArea(page paging.PageID) bool { return c.isIn(page, ringOf(readArea)) }

func (c *craw) inWriteArea(page paging.PageID) bool {
	return c.isIn(page, ringOf(writtenOnce)|ringOf(writtenAgain))
}

func (c *craw) enter(area int, page paging.PageID) {
	c.forget(area, page)
	a := &c.areas[area]
	a.ring.Push(page)
	*c.places.At(page) |= ringOf(area)
	if a.ring.Len()+a.history.Len() > c.frames {
		c.forget(area, a.history.Oldest())
	}
}

// enterWriteArea counts a page that a write history remembers as written again.
func (c *craw) enterWriteArea(page paging.PageID) {
	if c.isIn(page, historyOf(writtenOnce)|historyOf(writtenAgain)) {
		c.forget(writtenOnce, page)
		c.enter(writtenAgain, page)
	} else {
		c.enter(writtenOnce, page)
	}
}

func (c *craw) leave(area int, page paging.PageID) {
	c.areas[area].ring.Remove(page)
	*c.places.At(page) &^= ringOf(area)
}

// retire moves a page from an area to its history.
func (c *craw) retire(area int, page paging.PageID) {
	c.leave(area, page)
	c.areas[area].history.Push(page)
	*c.places.At(page) |= historyOf(area)
}

// forget takes a page out of an area's history, if it is there.
func (c *craw) forget(area int, page paging.PageID) {
	if c.isIn(page, historyOf(area)) {
		c.areas[area].history.Remove(page)
		*c.places.At(page) &^= historyOf(area)
	}
}

// clearRead clears the bit that the read area goes by.
func (c *craw) clearRead(page paging.PageID) bool {
	if c.soft {
		return c.memory.ClearReferenced(page)
	}
	return c.memory.ClearRead(page)
}

func (c *craw) Victim() paging.PageID {
	for {
		area := c.furthestOverTarget()
		page := c.areas[area].ring.Oldest()
		if area == readArea {
			c.passReadHand(page)
		} else {
			c.passWriteHand(area, page)
		}
		if !c.inReadArea(page) && !c.inWriteArea(page) {
			return page
		}
	}
}

// furthestOverTarget picks among the areas that hold a page, and of equals the first.
func (c *craw) furthestOverTarget() int {
	furthest, most := 0, math.Inf(-1)
	for i := range c.areas {
		a := &c.areas[i]
		if excess := float64(a.ring.Len()) - a.target; a.ring.Len() > 0 && excess > most {
			furthest, most = i, excess
		}
	}
	return furthest
}

func (c *craw) passReadHand(page paging.PageID) {
	if !c.inWriteArea(page) && c.memory.ClearModified(page) {
		c.enterWriteArea(page)
	}
	if c.clearRead(page) {
		c.areas[readArea].ring.Advance()
	} else {
		c.retire(readArea, page)
	}
}

func (c *craw) passWriteHand(area int, page paging.PageID) {
	if !c.inReadArea(page) && c.clearRead(page) {
		c.enter(readArea, page)
	}
	switch {
	case !c.memory.ClearModified(page):
		c.retire(area, page)
	case area == writtenOnce:
		c.leave(writtenOnce, page)
		c.enter(writtenAgain, page)
	default:
		c.areas[area].ring.Advance()
	}
}

func (c *craw) Remove(page paging.PageID) {
	for i := range c.areas {
		if c.isIn(page, ringOf(i)) {
			c.leave(i, page)
		}
	}
}

// Annotate names a page's areas: R or T for the read or total area, W1 or W2 for the write area.
func (c *craw) Annotate(page paging.PageID) string {
	names := [...]string{"R", "W1", "W2"}
	if c.soft {
		names[readArea] = "T"
	}
	var in []string
	for i, name := range names {
		if c.isIn(page, ringOf(i)) {
			in = append(in, name)
		}
	}
	return strings.Join(in, "+")
}
