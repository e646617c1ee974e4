package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

type twoQueueParameters struct {
	InPercent  int `key:"in_percent" doc:"Kin: the share of the frames above which A1in gives the victim" min:"0" max:"100"`
	OutPercent int `key:"out_percent" doc:"Kout: the evicted pages that A1out remembers, as a share of the frames" min:"1" max:"1000"`
}

func init() {
	catalog.RegisterReplacer(catalog.Definition[twoQueueParameters]{
		Name:     "2q",
		Summary:  "a FIFO for new pages, and LRU for those that return soon after leaving it",
		Source:   "Johnson and Shasha, 1994",
		Knows:    paging.References,
		Defaults: twoQueueParameters{InPercent: 25, OutPercent: 50},
	}, func(pool paging.Pool, p twoQueueParameters) (paging.Replacer, error) {
		return &twoQueue{kIn: share(pool, p.InPercent), kOut: share(pool, p.OutPercent)}, nil
	})
}

// twoQueue is the full version of 2Q. New pages pass through a1In, a1Out
// remembers those that left it, and one that returns from there enters am.
type twoQueue struct {
	kIn, kOut       int
	a1In, a1Out, am kit.List
	// returning is set between the Miss of a page in a1Out and its Insert.
	returning bool
}

func (q *twoQueue) Miss(page paging.PageID) { q.returning = q.a1Out.Discard(page) }

func (q *twoQueue) Insert(page paging.PageID) {
	if q.returning {
		q.am.Push(page)
		q.returning = false
		return
	}
	q.a1Out.Discard(page) // A prefetched page had no Miss.
	q.a1In.Push(page)
}

func (q *twoQueue) Hit(a paging.Access) {
	if q.am.Contains(a.Page) {
		q.am.Renew(a.Page)
	}
}

func (q *twoQueue) Victim() paging.PageID {
	if q.a1In.Len() <= q.kIn && q.am.Len() > 0 {
		return q.am.Pop()
	}
	page := q.a1In.Pop()
	q.a1Out.Push(page)
	if q.a1Out.Len() > q.kOut {
		q.a1Out.Pop()
	}
	return page
}

func (q *twoQueue) Remove(page paging.PageID) {
	q.a1In.Discard(page)
	q.am.Discard(page)
}

func (q *twoQueue) Annotate(page paging.PageID) string {
	if q.am.Contains(page) {
		return "Am"
	}
	return "A1in"
}
