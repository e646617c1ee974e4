package tiering

import (
	"fmt"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

type hememParameters struct {
	Period    uint64 `key:"sample_period" doc:"memory accesses for each sample" min:"1" max:"1000000000"`
	HotReads  uint32 `key:"hot_reads" doc:"sampled reads that make a page hot" min:"1" max:"1000000000"`
	HotWrites uint32 `key:"hot_writes" doc:"sampled writes that make a page hot, and first in line" min:"1" max:"1000000000"`
	Cooling   uint32 `key:"cooling" doc:"samples of one page at which the counts of all pages are halved" min:"2" max:"1000000000"`
	Interval  uint64 `key:"interval" doc:"periods of os.tick between rounds of migration" min:"1" max:"1000000000"`
}

func init() {
	catalog.Register(catalog.Definition[hememParameters]{
		Name:     "hemem",
		Summary:  "counts sampled reads and writes, and exchanges hot slow pages for cold fast ones",
		Source:   "in the style of Raybuck et al., 2021",
		Knows:    paging.Samples,
		Defaults: hememParameters{Period: 11, HotReads: 8, HotWrites: 4, Cooling: 18, Interval: 1},
	}, newHeMem)
}

// hemem sorts the pages of the first tier, and those of all the others, into hot
// and cold by their sampled accesses. A background thread moves the hot ones up.
type hemem struct {
	hememParameters
	*tiering
	fast, slow heatLists
	counts     kit.Table[sampleCounts]
	// coolings is the global clock; sortedAt, its value when the hot lists were last sorted out.
	coolings, sortedAt uint64
	thread             intervalTimer
	everHot            bool
}

type sampleCounts struct {
	reads, writes uint32
	coolings      uint64
}

type heat uint8

const (
	coldPages heat = iota
	readHotPages
	writeHotPages
)

func newHeMem(m paging.Memory, p hememParameters) (paging.Policy, error) {
	if err := needTiers(m, 2, "it promotes and demotes pages"); err != nil {
		return nil, err
	}
	if hot := max(p.HotReads, p.HotWrites); hot >= p.Cooling {
		return nil, fmt.Errorf("cooling=%d halves the counts before they can stay at %d; it must be above hot_reads and hot_writes", p.Cooling, hot)
	}
	h := &hemem{hememParameters: p, thread: intervalTimer{interval: p.Interval}}
	h.fast.policy, h.slow.policy, h.slow.swaps = h, h, true
	h.tiering = newTiering(m, &h.fast, &h.slow)
	h.demote = func(victim paging.Fault, _ paging.TierID) { h.send(victim, h.slowFrame()) }
	return h, nil
}

// Place takes the fastest free frame, or else that of a slow page.
func (h *hemem) Place(f paging.Fault) paging.TierID {
	h.counts.Set(f.Page, sampleCounts{})
	if tier := h.prepare(f); tier != paging.NoTier {
		return tier
	}
	if h.memory.Free(0) > 0 {
		return 0
	}
	return h.slowFrame()
}

// cooled returns a page's counts after the halvings that they have missed.
func (h *hemem) cooled(page paging.PageID) *sampleCounts {
	c := h.counts.At(page)
	missed := h.coolings - c.coolings
	*c = sampleCounts{c.reads >> missed, c.writes >> missed, h.coolings}
	return c
}

func (h *hemem) heatOf(page paging.PageID) heat {
	switch c := h.cooled(page); {
	case c.writes >= h.HotWrites:
		return writeHotPages
	case c.reads >= h.HotReads:
		return readHotPages
	}
	return coldPages
}

func (h *hemem) SamplePeriod() uint64 { return h.Period }

func (h *hemem) Sample(a paging.Access) {
	h.areaOf(a.Page).Used(a.Page)
	c := h.cooled(a.Page)
	if a.Write {
		c.writes++
	} else {
		c.reads++
	}
	if c.reads+c.writes >= h.Cooling {
		h.coolings++
	}
	if h.memory.TierOf(a.Page) == 0 {
		h.fast.sort(a.Page)
	} else {
		h.slow.sort(a.Page)
	}
}

// Tick is the background thread. One round leaves nothing for a second to do.
func (h *hemem) Tick(periods uint64) {
	if h.thread.advance(periods) == 0 {
		return
	}
	if h.sortedAt != h.coolings {
		h.sortedAt = h.coolings
		h.fast.sortHot()
		h.slow.sortHot()
	}
	for _, hot := range [...]*kit.List{&h.slow.lists[writeHotPages], &h.slow.lists[readHotPages]} {
		for hot.Len() > 0 && (h.memory.Free(0) > 0 || h.hasUnused(0) || h.fast.lists[coldPages].Len() > 0) {
			h.migrate(hot.Oldest(), 0)
		}
	}
}

// Annotate gives the sampled reads and writes.
func (h *hemem) Annotate(page paging.PageID) string {
	c := h.cooled(page)
	return fmt.Sprintf("%dr%dw", c.reads, c.writes)
}

func (h *hemem) Notes() []string {
	if h.thread.fired && !h.everHot {
		return []string{"No page was sampled often enough to be hot, so none was promoted. Shorten sample_period."}
	}
	return h.thread.notes("interval", "no page was promoted")
}

// heatLists holds the pages of the fast or of the slow memory, in a queue for each heat.
type heatLists struct {
	policy *hemem
	// swaps is set if victims leave memory. They then get a second chance by R.
	swaps bool
	lists [writeHotPages + 1]kit.List
}

func (l *heatLists) Insert(page paging.PageID) { l.lists[l.policy.heatOf(page)].Push(page) }

func (l *heatLists) Remove(page paging.PageID) {
	for i := range l.lists {
		l.lists[i].Discard(page)
	}
}

// sort moves a page to another list if its heat has changed.
func (l *heatLists) sort(page paging.PageID) {
	if now := l.policy.heatOf(page); !l.lists[now].Contains(page) {
		l.Remove(page)
		l.lists[now].Push(page)
		l.policy.everHot = true
	}
}

func (l *heatLists) sortHot() {
	for hot := readHotPages; hot <= writeHotPages; hot++ {
		for page := range l.lists[hot].All() {
			l.sort(page)
		}
	}
}

// Victim takes from the coldest list that has a page.
func (l *heatLists) Victim() paging.PageID {
	coldest := coldPages
	for l.lists[coldest].Len() == 0 {
		coldest++
	}
	list := &l.lists[coldest]
	for l.swaps && l.policy.memory.ClearReferenced(list.Oldest()) {
		list.Advance()
	}
	return list.Pop()
}
