package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "mru",
		Summary: "evicts the most recently used page",
		Source:  "textbook",
		Knows:   paging.References,
	}, func(paging.Pool, struct{}) (paging.Replacer, error) { return &mru{}, nil })
}

// mru keeps the order of lru and evicts from its other end.
type mru struct{ lru }

func (m *mru) Victim() paging.PageID {
	page := m.queue.Newest()
	m.queue.Remove(page)
	return page
}
