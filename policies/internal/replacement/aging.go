package replacement

import (
	"fmt"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

type agingParameters struct {
	Bits int `key:"bits" doc:"width of a page's counter: the ticks that it remembers" min:"1" max:"32"`
}

func init() {
	catalog.RegisterReplacer(catalog.Definition[agingParameters]{
		Name:     "aging",
		Summary:  "shifts each page's R bit into a counter at every tick, and evicts the lowest",
		Source:   "textbook",
		Knows:    paging.Bits,
		Defaults: agingParameters{Bits: 8},
	}, func(pool paging.Pool, p agingParameters) (paging.Replacer, error) {
		return &aging{agingParameters: p, memory: pool.Memory, counters: kit.NewAges(p.Bits)}, nil
	})
}

// aging shifts each counter right at every tick, and the page's R bit in at the left.
// The lowest counter loses, of equals the page loaded first.
type aging struct {
	agingParameters
	memory   paging.Memory
	sweeper  kit.Sweeper
	counters *kit.Ages
	pages    kit.FadingHeap
}

// standing ranks a page referenced since the last tick above all that were not. Otherwise
// every page would be the next victim from its fault until its first tick.
func (a *aging) standing(page paging.PageID) uint64 {
	return a.counters.With(page, a.memory.Referenced(page))
}

func (a *aging) Insert(page paging.PageID) {
	a.counters.Reset(page)
	a.pages.Push(page)
}

func (a *aging) Victim() paging.PageID {
	page := a.pages.Lowest(a.standing)
	a.Remove(page)
	return page
}

func (a *aging) Remove(page paging.PageID) { a.pages.Remove(page) }

// Tick credits R to the first of the periods, since no reference came after it.
func (a *aging) Tick(periods uint64) {
	for _, page := range a.sweeper.Sweep(a.memory) {
		a.counters.Credit(page)
	}
	a.counters.Shift(periods)
	a.pages.Faded(a.counters.Get)
}

func (a *aging) Annotate(page paging.PageID) string {
	return fmt.Sprintf("%0*b", a.Bits, a.counters.Get(page))
}
