package kit

import (
	"iter"

	"github.com/hmsim/hmsim/internal/base/grow"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A List orders pages from oldest to newest. Every step takes constant time,
// a page may be in several lists, and the zero value is an empty list.
//
// It is also a clock's ring: the hand is at the oldest page, and Push inserts behind it.
type List struct {
	// links form a circle through the slot "ends". A page that is absent has zero links.
	links  []link
	length int
}

type link struct{ older, newer slot }

// A slot is an index into List.links.
type slot uint32

const (
	absent slot = iota
	ends
	firstPageSlot
)

func slotOf(page paging.PageID) slot { return slot(page) + firstPageSlot }
func (s slot) page() paging.PageID   { return paging.PageID(s - firstPageSlot) }

// Len counts the pages.
func (l *List) Len() int { return l.length }

// Contains reports whether a page is in the list.
func (l *List) Contains(page paging.PageID) bool {
	s := slotOf(page)
	return int(s) < len(l.links) && l.links[s].newer != absent
}

// Oldest needs a list that is not empty.
func (l *List) Oldest() paging.PageID { return l.links[ends].newer.page() }

// Newest needs a list that is not empty.
func (l *List) Newest() paging.PageID { return l.links[ends].older.page() }

// Newer returns the page after one in the list, unless that is the newest.
func (l *List) Newer(page paging.PageID) (paging.PageID, bool) {
	s := l.links[slotOf(page)].newer
	return s.page(), s != ends
}

// Push adds an absent page as the newest.
func (l *List) Push(page paging.PageID) {
	s := slotOf(page)
	if int(s) >= len(l.links) {
		l.links = grow.To(l.links, int(s)+1)
		if l.length == 0 {
			l.links[ends] = link{ends, ends}
		}
	}
	l.linkBefore(s, ends)
	l.length++
}

// Remove takes out a page that is in the list.
func (l *List) Remove(page paging.PageID) {
	l.unlink(slotOf(page))
	l.links[slotOf(page)] = link{}
	l.length--
}

// Discard takes out a page if it is in the list, and reports whether it was.
func (l *List) Discard(page paging.PageID) bool {
	if !l.Contains(page) {
		return false
	}
	l.Remove(page)
	return true
}

// Pop removes and returns the oldest page.
func (l *List) Pop() paging.PageID {
	links := l.links
	oldest := links[ends].newer
	next := links[oldest].newer
	links[ends].newer, links[next].older, links[oldest] = next, ends, link{}
	l.length--
	return oldest.page()
}

// Renew makes a page of the list its newest.
func (l *List) Renew(page paging.PageID) {
	l.unlink(slotOf(page))
	l.linkBefore(slotOf(page), ends)
}

// Advance moves the hand on by one page, so that the oldest becomes the newest.
func (l *List) Advance() { l.Renew(l.Oldest()) }

// AdvanceTo moves the hand on to a page of the list.
func (l *List) AdvanceTo(page paging.PageID) {
	l.unlink(ends)
	l.linkBefore(ends, slotOf(page))
}

// All yields the pages, oldest first. The loop may remove the page that it is at.
func (l *List) All() iter.Seq[paging.PageID] {
	return func(yield func(paging.PageID) bool) {
		if l.length == 0 {
			return
		}
		for s := l.links[ends].newer; s != ends; {
			next := l.links[s].newer
			if !yield(s.page()) {
				return
			}
			s = next
		}
	}
}

func (l *List) unlink(s slot) {
	links := l.links
	around := links[s]
	links[around.older].newer = around.newer
	links[around.newer].older = around.older
}

func (l *List) linkBefore(s, newer slot) {
	links := l.links
	older := links[newer].older
	links[s] = link{older, newer}
	links[older].newer = s
	links[newer].older = s
}
