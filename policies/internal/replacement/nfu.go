package replacement

import (
	"strconv"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "nfu",
		Summary: "evicts the page that the fewest ticks have found referenced",
		Source:  "textbook",
		Knows:   paging.Bits,
	}, func(pool paging.Pool, _ struct{}) (paging.Replacer, error) {
		return &nfu{memory: pool.Memory}, nil
	})
}

// nfu adds each page's R bit to its counter at every tick. The lowest counter loses,
// of equals the page loaded first.
type nfu struct {
	memory   paging.Memory
	sweeper  kit.Sweeper
	counters kit.Table[uint64]
	// pages ranks each page by its standing when it was last looked at, which no tick lowers.
	pages kit.Heap
	loads uint64
}

// standing counts R ahead of the tick. Otherwise every page would be the next victim
// from its fault until its first tick.
func (n *nfu) standing(page paging.PageID) uint64 {
	if n.memory.Referenced(page) {
		return n.counters.Get(page) + 1
	}
	return n.counters.Get(page)
}

func (n *nfu) Insert(page paging.PageID) {
	n.loads++
	n.counters.Set(page, 0)
	n.pages.Push(page, kit.Rank{Value: n.standing(page), Tie: n.loads})
}

func (n *nfu) Victim() paging.PageID {
	page := n.pages.LowestNow(n.standing)
	n.Remove(page)
	return page
}

func (n *nfu) Remove(page paging.PageID) { n.pages.Remove(page) }

func (n *nfu) Tick(uint64) {
	for _, page := range n.sweeper.Sweep(n.memory) {
		*n.counters.At(page)++
	}
}

func (n *nfu) Annotate(page paging.PageID) string {
	return strconv.FormatUint(n.counters.Get(page), 10)
}
