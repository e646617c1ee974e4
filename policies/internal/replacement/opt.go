package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "opt",
		Summary: "evicts the page needed furthest ahead: the fewest faults possible",
		Source:  "Belady, 1966",
		Knows:   paging.Future,
	}, func(pool paging.Pool, _ struct{}) (paging.Replacer, error) { return &opt{memory: pool.Memory}, nil })
}

// opt evicts the page whose next use is furthest ahead. Of the pages that are
// never used again, the least recently used goes first.
type opt struct {
	memory paging.Memory
	pages  kit.Heap
	uses   uint64
}

func (o *opt) rank(page paging.PageID) kit.Rank {
	o.uses++
	return kit.Rank{Value: uint64(paging.NeverUsed - o.memory.NextUse(page)), Tie: o.uses}
}

func (o *opt) Insert(page paging.PageID) { o.pages.Push(page, o.rank(page)) }
func (o *opt) Hit(a paging.Access)       { o.pages.Update(a.Page, o.rank(a.Page)) }
func (o *opt) Victim() paging.PageID     { return o.pages.Pop() }
func (o *opt) Remove(page paging.PageID) { o.pages.Remove(page) }
