package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

type lirsParameters struct {
	HIRPercent  int  `key:"hir_percent" doc:"share of the frames for resident HIR pages; they get at least 2" min:"1" max:"99"`
	SkipRepeats bool `key:"skip_repeats" doc:"whether a reference to the same page as the one before changes nothing"`
}

func init() {
	catalog.RegisterReplacer(catalog.Definition[lirsParameters]{
		Name:     "lirs",
		Summary:  "keeps the pages with the fewest other pages between their last two references",
		Source:   "Jiang and Zhang, 2002",
		Knows:    paging.References,
		Defaults: lirsParameters{HIRPercent: 1, SkipRepeats: true},
	}, func(pool paging.Pool, p lirsParameters) (paging.Replacer, error) {
		lirFrames := max(pool.Frames-max(share(pool, p.HIRPercent), 2), 1)
		return &lirs{skipRepeats: p.SkipRepeats, lirFrames: lirFrames, hirFrames: pool.Frames - lirFrames}, nil
	})
}

// lirs gives most frames to pages of low inter-reference recency (LIR). The rest
// (HIR) pass through a short queue, and become LIR if used again while in the stack.
type lirs struct {
	skipRepeats          bool
	lirFrames, hirFrames int

	// stack orders pages by their last reference, back to the oldest LIR page.
	stack kit.List
	// queue holds the resident HIR pages.
	queue    kit.List
	isLIR    kit.Table[bool]
	lirCount int

	last paging.PageID
	// missed is set from a Miss to its Insert; warm, once a page has been evicted.
	missed, warm bool
}

func (l *lirs) Miss(paging.PageID) { l.missed = true }

func (l *lirs) Insert(page paging.PageID) {
	l.queue.Push(page)
	if l.missed {
		l.missed = false
		l.reference(page)
	}
}

func (l *lirs) Hit(a paging.Access) {
	if a.Page != l.last || !l.skipRepeats {
		l.reference(a.Page)
	}
}

func (l *lirs) reference(page paging.PageID) {
	l.last = page
	inStack := l.stack.Discard(page)
	l.stack.Push(page)
	switch {
	case l.isLIR.Get(page):
		l.prune()
	case inStack || l.lirCount == 0 || !l.warm && l.lirCount < l.lirFrames:
		l.queue.Remove(page)
		l.isLIR.Set(page, true)
		if l.lirCount++; l.lirCount > l.lirFrames {
			l.demoteOldest()
		}
	default:
		l.queue.Renew(page)
	}
}

// Victim finds the queue short only when frames are free. Refilling it then keeps
// the HIR pages their frames, at the cost of the LIR pages.
func (l *lirs) Victim() paging.PageID {
	l.warm = true
	for l.queue.Len() < max(l.hirFrames, 1) && l.lirCount > 0 {
		l.demoteOldest()
	}
	return l.queue.Pop()
}

func (l *lirs) Remove(page paging.PageID) {
	if !l.queue.Discard(page) {
		l.dropLIR(page)
	}
}

func (l *lirs) demoteOldest() {
	page := l.stack.Oldest()
	l.dropLIR(page)
	l.queue.Push(page)
}

func (l *lirs) dropLIR(page paging.PageID) {
	l.isLIR.Set(page, false)
	l.lirCount--
	l.stack.Remove(page)
	l.prune()
}

func (l *lirs) prune() {
	for l.stack.Len() > 0 && !l.isLIR.Get(l.stack.Oldest()) {
		l.stack.Pop()
	}
}

func (l *lirs) Annotate(page paging.PageID) string {
	if l.isLIR.Get(page) {
		return "LIR"
	}
	return "HIR"
}
