package tiering

import (
	"fmt"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
	"github.com/hmsim/hmsim/policies/internal/replacement"
)

type clockDWFParameters struct {
	HotThreshold float64 `key:"hot_threshold" doc:"a DRAM page is hot if its write frequency is above this; with adaptive, the first value" min:"0" max:"1000000000"`
	Adaptive     bool    `key:"adaptive" doc:"whether the threshold follows the running mean of the frequencies"`
	Expiry       uint16  `key:"expiry" doc:"times that the hand overlooks a hot page which has not been written again" min:"0" max:"1000"`
}

func init() {
	catalog.Register(catalog.Definition[clockDWFParameters]{
		Name:     "clock-dwf",
		Summary:  "serves every write in DRAM, and keeps there the pages that are written often",
		Source:   "in the style of Lee, Bahn and Noh, 2014",
		Knows:    paging.Bits,
		Defaults: clockDWFParameters{Adaptive: true, Expiry: 8},
	}, newClockDWF)
}

// clockDWF loads written pages into DRAM, the first tier, and read pages into PCM,
// all the others. PCM is write-protected, and evicts by an ordinary clock.
type clockDWF struct {
	*tiering
	// idleEvictions counts the read faults that evicted while DRAM had a free frame.
	idleEvictions uint64
}

func newClockDWF(m paging.Memory, p clockDWFParameters) (paging.Policy, error) {
	if err := needTiers(m, 2, "it moves pages between DRAM and PCM"); err != nil {
		return nil, err
	}
	dram := &writeClock{clockDWFParameters: p, memory: m, frames: float64(m.Tiers()[dramTier].Frames)}
	pcm := replacement.NewClock(m)
	c := &clockDWF{tiering: newTiering[paging.Replacer](m, dram, pcm)}
	c.demote = func(victim paging.Fault, _ paging.TierID) {
		c.send(victim, c.slowFrame())
		m.Trap(victim.Page, paging.TrapWrites)
	}
	return c, nil
}

func (c *clockDWF) Place(f paging.Fault) paging.TierID {
	switch preferred := c.prepare(f); {
	case f.Write && !f.Prefetch:
		// Even if the page waits in a pooled or buffered frame of PCM.
		return c.makeRoom(dramTier)
	case preferred != paging.NoTier:
		return preferred
	}
	if placement.FirstFree(c.memory, pcmTier) == paging.NoTier && c.memory.Free(dramTier) > 0 {
		c.idleEvictions++
	}
	return c.slowFrame()
}

func (c *clockDWF) Placed(f paging.Fault) {
	c.tiering.Placed(f)
	if c.memory.TierOf(f.Page) != dramTier {
		c.memory.Trap(f.Page, paging.TrapWrites)
	}
}

// Trapped moves a PCM page to DRAM before it is written.
func (c *clockDWF) Trapped(a paging.Access) { c.migrate(a.Page, dramTier) }

func (c *clockDWF) Notes() []string {
	if c.idleEvictions == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Read faults never load into %s, so %d of them evicted a page while it had a free frame.",
		c.memory.Tiers()[dramTier].Name, c.idleEvictions)}
}

// A writeClock picks the DRAM page that is least likely to be written, by M alone.
type writeClock struct {
	clockDWFParameters
	memory paging.Memory
	frames float64
	ring   kit.List
	pages  kit.Table[writeHistory]
}

type writeHistory struct {
	// frequency counts the passes of the hand that found M set; overlooked, those since the last.
	frequency  uint64
	overlooked uint16
}

func (w *writeClock) Insert(page paging.PageID) {
	w.pages.Set(page, writeHistory{})
	w.ring.Push(page)
}

func (w *writeClock) Victim() paging.PageID {
	for ; ; w.ring.Advance() {
		page := w.pages.At(w.ring.Oldest())
		switch {
		case w.memory.ClearModified(w.ring.Oldest()):
			page.frequency++
			page.overlooked = 0
			if w.Adaptive {
				w.HotThreshold += (float64(page.frequency) - w.HotThreshold) / w.frames
			}
		case float64(page.frequency) > w.HotThreshold && page.overlooked < w.Expiry:
			page.overlooked++
		default:
			return w.ring.Pop()
		}
	}
}

func (w *writeClock) Remove(page paging.PageID) { w.ring.Remove(page) }

// Annotate gives the frequency and the overlooked count.
func (w *writeClock) Annotate(page paging.PageID) string {
	history := w.pages.Get(page)
	return fmt.Sprintf("%d/%d", history.frequency, history.overlooked)
}
