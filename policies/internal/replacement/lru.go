package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "lru",
		Summary: "evicts the least recently used page",
		Source:  "textbook",
		Knows:   paging.References,
	}, func(paging.Pool, struct{}) (paging.Replacer, error) { return &lru{}, nil })
}

// lru is a queue in which a hit sends a page to the back.
type lru struct{ fifo }

func (l *lru) Hit(a paging.Access) { l.queue.Renew(a.Page) }
