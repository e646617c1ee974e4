package replacement

import (
	"strconv"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "lfu",
		Summary: "evicts the page with the fewest references since it was loaded",
		Source:  "textbook",
		Knows:   paging.References,
	}, func(paging.Pool, struct{}) (paging.Replacer, error) { return &lfu{}, nil })
}

// lfu evicts the least frequently used page, and of equals the least recently used.
type lfu struct {
	pages kit.Heap
	now   uint64
}

func (l *lfu) Insert(page paging.PageID) {
	l.now++
	l.pages.Push(page, kit.Rank{Value: 1, Tie: l.now})
}

func (l *lfu) Hit(a paging.Access) {
	l.now++
	l.pages.Update(a.Page, kit.Rank{Value: l.count(a.Page) + 1, Tie: l.now})
}

func (l *lfu) count(page paging.PageID) uint64    { return l.pages.Rank(page).Value }
func (l *lfu) Victim() paging.PageID              { return l.pages.Pop() }
func (l *lfu) Remove(page paging.PageID)          { l.pages.Remove(page) }
func (l *lfu) Annotate(page paging.PageID) string { return strconv.FormatUint(l.count(page), 10) }
