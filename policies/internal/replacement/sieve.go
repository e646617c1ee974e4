package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "sieve",
		Summary: "a queue whose hand moves from old to new, and leaves referenced pages in place",
		Source:  "Zhang, Yang, Yue, Vigfusson and Rashmi, 2024",
		Knows:   paging.Bits,
	}, func(pool paging.Pool, _ struct{}) (paging.Replacer, error) { return &sieve{memory: pool.Memory}, nil })
}

// sieve differs from clock in that new pages join the end of the queue, wherever
// the hand is. Its "visited" bit is R, cleared when the page enters.
type sieve struct {
	memory paging.Memory
	queue  kit.List
	// hand is the next page to look at if underWay is set, and else the oldest is.
	hand     paging.PageID
	underWay bool
}

func (s *sieve) Insert(page paging.PageID) {
	s.memory.ClearReferenced(page)
	s.queue.Push(page)
}

func (s *sieve) Victim() paging.PageID {
	for {
		if !s.underWay {
			s.hand = s.queue.Oldest()
		}
		page := s.hand
		s.hand, s.underWay = s.queue.Newer(page)
		if !s.memory.ClearReferenced(page) {
			s.queue.Remove(page)
			return page
		}
	}
}

func (s *sieve) Remove(page paging.PageID) {
	if s.underWay && s.hand == page {
		s.hand, s.underWay = s.queue.Newer(page)
	}
	s.queue.Remove(page)
}
