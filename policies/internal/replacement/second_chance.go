package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "second-chance",
		Summary: "FIFO, but a referenced page goes to the back of the queue instead",
		Source:  "textbook",
		Knows:   paging.Bits,
	}, func(pool paging.Pool, _ struct{}) (paging.Replacer, error) {
		return &secondChance{memory: pool.Memory}, nil
	})
}

// secondChance is clock told as a queue, and picks the same victims.
type secondChance struct {
	fifo
	memory paging.Memory
}

func (s *secondChance) Victim() paging.PageID {
	for {
		page := s.fifo.Victim()
		if !s.memory.ClearReferenced(page) {
			return page
		}
		s.Insert(page)
	}
}
