package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "fifo",
		Summary: "evicts the page that was loaded first",
		Source:  "textbook",
		Knows:   paging.Bits,
	}, func(paging.Pool, struct{}) (paging.Replacer, error) { return &fifo{}, nil })
}

// fifo evicts pages in the order of their loading.
type fifo struct{ queue kit.List }

func (f *fifo) Insert(page paging.PageID) { f.queue.Push(page) }
func (f *fifo) Victim() paging.PageID     { return f.queue.Pop() }
func (f *fifo) Remove(page paging.PageID) { f.queue.Remove(page) }
