package tiering

import (
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

// An agingLevel orders the pages of one level by counter, and equals by arrival.
type agingLevel interface {
	paging.Replacer
	// Ticker moves each R bit to the left of its counter, ready for a shift.
	paging.Ticker
	shifted()
	// lowest returns the next victim, just after a shift.
	lowest() paging.PageID
}

func (n *nlevelAging) newLevel(m paging.Memory, tier paging.TierID) agingLevel {
	if n.relevels() {
		return &watchedLevel{policy: n, memory: placement.ForTier(m, tier), tier: tier}
	}
	return &plainLevel{policy: n, memory: placement.ForTier(m, tier)}
}

// A plainLevel is for relevel=fault, where a counter matters only once its page may be the victim.
type plainLevel struct {
	policy  *nlevelAging
	memory  paging.Memory
	sweeper kit.Sweeper
	pages   kit.FadingHeap
}

func (l *plainLevel) Insert(page paging.PageID) { l.pages.Push(page) }

func (l *plainLevel) Victim() paging.PageID {
	page := l.lowest()
	l.Remove(page)
	return page
}

func (l *plainLevel) Remove(page paging.PageID) { l.pages.Remove(page) }

func (l *plainLevel) Tick(uint64) {
	for _, page := range l.sweeper.Sweep(l.memory) {
		l.policy.counters.Credit(page)
	}
}

func (l *plainLevel) shifted()              { l.pages.Faded(l.policy.counters.Get) }
func (l *plainLevel) lowest() paging.PageID { return l.pages.Lowest(l.policy.standing) }

// A watchedLevel is for relevel=tick, where any change of a counter may move its page.
type watchedLevel struct {
	policy  *nlevelAging
	memory  paging.Memory
	sweeper kit.Sweeper
	tier    paging.TierID
	// pages ranks each page by its standing when it was last looked at.
	pages    kit.Heap
	arrivals uint64
	// warm lists the pages whose counter is not zero: a shift changes no other.
	warm kit.List
}

func (l *watchedLevel) Insert(page paging.PageID) {
	l.arrivals++
	l.pages.Push(page, kit.Rank{Value: l.policy.standing(page), Tie: l.arrivals})
	if l.policy.counters.Get(page) != 0 {
		l.warm.Push(page)
	}
}

func (l *watchedLevel) Victim() paging.PageID {
	page := l.pages.LowestNow(l.policy.standing)
	l.Remove(page)
	return page
}

func (l *watchedLevel) Remove(page paging.PageID) {
	l.pages.Remove(page)
	l.warm.Discard(page)
}

func (l *watchedLevel) Tick(uint64) {
	for _, page := range l.sweeper.Sweep(l.memory) {
		if l.policy.counters.Credit(page); !l.warm.Contains(page) {
			l.warm.Push(page)
		}
	}
}

func (l *watchedLevel) shifted() {
	n := l.policy
	// Results rest on this threshold: a rebuild also ranks at zero the page of a fault
	// in progress, whose R the kernel hides from the tick.
	rebuild := l.warm.Len() > l.pages.Len()/4
	for page := range l.warm.All() {
		counter := n.counters.Get(page)
		if !rebuild {
			l.pages.Revalue(page, counter)
		}
		if counter == 0 {
			l.warm.Remove(page)
		}
		if n.home(page) != l.tier {
			n.misplaced = append(n.misplaced, page)
		}
	}
	if rebuild {
		l.pages.UpdateAll(n.counters.Get)
	}
}

func (l *watchedLevel) lowest() paging.PageID { return l.pages.Lowest() }
