package replacement

import (
	"strconv"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

type gclockParameters struct {
	Weight uint8 `key:"weight" doc:"the turns of the hand that a page survives after a reference; 1 is CLOCK" min:"1" max:"255"`
}

func init() {
	catalog.RegisterReplacer(catalog.Definition[gclockParameters]{
		Name:     "gclock",
		Summary:  "CLOCK with a counter that a reference refills and the hand runs down",
		Source:   "Smith, 1978",
		Knows:    paging.Bits,
		Defaults: gclockParameters{Weight: 2},
	}, func(pool paging.Pool, p gclockParameters) (paging.Replacer, error) {
		return &gclock{gclockParameters: p, memory: pool.Memory}, nil
	})
}

// gclock is the generalized CLOCK in which a reference sets a page's counter to a
// weight. Only the hand reads the counter, so it can do that when it finds R set.
type gclock struct {
	gclockParameters
	memory   paging.Memory
	ring     kit.List
	counters kit.Table[uint8]
}

func (g *gclock) Insert(page paging.PageID) {
	g.counters.Set(page, 0)
	g.ring.Push(page)
}

func (g *gclock) Victim() paging.PageID {
	for ; ; g.ring.Advance() {
		counter := g.counters.At(g.ring.Oldest())
		if g.memory.ClearReferenced(g.ring.Oldest()) {
			*counter = g.Weight
		}
		if *counter == 0 {
			return g.ring.Pop()
		}
		*counter--
	}
}

func (g *gclock) Remove(page paging.PageID) { g.ring.Remove(page) }

func (g *gclock) Annotate(page paging.PageID) string {
	if g.memory.Referenced(page) {
		return strconv.Itoa(int(g.Weight))
	}
	return strconv.Itoa(int(g.counters.Get(page)))
}
