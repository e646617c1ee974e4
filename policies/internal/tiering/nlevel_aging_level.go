package tiering

import (
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// An agingLevel orders the pages of one level by counter, and equals by arrival.
type agingLevel struct {
	policy *nlevelAging
	tier   paging.TierID
	// pages ranks each page by its standing when it was last looked at.
	pages    kit.Heap
	arrivals uint64
	// warm lists the pages whose counter is not zero: a shift changes no other.
	warm kit.List
}

func (l *agingLevel) Insert(page paging.PageID) {
	l.arrivals++
	l.pages.Push(page, kit.Rank{Value: l.policy.standing(page), Tie: l.arrivals})
	if l.policy.counters.Get(page) != 0 {
		l.warm.Push(page)
	}
}

func (l *agingLevel) Victim() paging.PageID {
	page := l.pages.LowestNow(l.policy.standing)
	l.Remove(page)
	return page
}

func (l *agingLevel) Remove(page paging.PageID) {
	l.pages.Remove(page)
	l.warm.Discard(page)
}

// Tick moves each R bit to the left of its counter, ready for shift.
func (l *agingLevel) Tick(uint64) {
	memory := l.policy.memory
	for i := range l.pages.Len() {
		if page := l.pages.At(i); memory.ClearReferenced(page) {
			counter := l.policy.counters.At(page)
			if *counter == 0 {
				l.warm.Push(page)
			}
			*counter |= 1 << l.policy.Bits
		}
	}
}

func (l *agingLevel) shift(places uint64) {
	n := l.policy
	relevels := n.relevels()
	// Once many counters change, it is cheaper to rebuild the heap than to mend it.
	rebuild := l.warm.Len() > l.pages.Len()/4
	for page := range l.warm.All() {
		counter := n.counters.Get(page) >> places
		n.counters.Set(page, counter)
		if !rebuild {
			l.pages.Revalue(page, counter)
		}
		if counter == 0 {
			l.warm.Remove(page)
		}
		if relevels && n.home(page) != l.tier {
			n.misplaced = append(n.misplaced, page)
		}
	}
	if rebuild {
		l.pages.UpdateAll(n.counters.Get)
	}
}
