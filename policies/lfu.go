package policies

import "strconv"

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "lfu",
		Summary: "evicts the page with the fewest references since it was loaded",
		Source:  "textbook",
		Knows:   References,
	}, func(Pool, struct{}) (Replacer, error) { return &lfu{}, nil })
}

// lfu evicts the least frequently used page, and of equals the least recently used.
type lfu struct {
	pages pageHeap
	now   uint64
}

func (l *lfu) Insert(page PageID) {
	l.now++
	l.pages.Push(page, rank{1, l.now})
}

func (l *lfu) Hit(a Access) {
	l.now++
	l.pages.Update(a.Page, rank{l.count(a.Page) + 1, l.now})
}

func (l *lfu) count(page PageID) uint64    { return l.pages.Rank(page).value }
func (l *lfu) Victim() PageID              { return l.pages.Pop() }
func (l *lfu) Remove(page PageID)          { l.pages.Remove(page) }
func (l *lfu) Annotate(page PageID) string { return strconv.FormatUint(l.count(page), 10) }
