package policies

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "opt",
		Summary: "evicts the page needed furthest ahead: the fewest faults possible",
		Source:  "Belady, 1966",
		Knows:   Future,
	}, func(pool Pool, _ struct{}) (Replacer, error) { return &opt{memory: pool.Memory}, nil })
}

// opt evicts the page whose next use is furthest ahead. Of the pages that are
// never used again, the least recently used goes first.
type opt struct {
	memory Memory
	pages  pageHeap
	uses   uint64
}

func (o *opt) rank(page PageID) rank {
	o.uses++
	return rank{uint64(NeverUsed - o.memory.NextUse(page)), o.uses}
}

func (o *opt) Insert(page PageID) { o.pages.Push(page, o.rank(page)) }
func (o *opt) Hit(a Access)       { o.pages.Update(a.Page, o.rank(a.Page)) }
func (o *opt) Victim() PageID     { return o.pages.Pop() }
func (o *opt) Remove(page PageID) { o.pages.Remove(page) }
