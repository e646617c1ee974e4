package kit

import "github.com/hmsim/hmsim/policies/internal/paging"

// A FadingHeap finds the page of lowest value, of equals the one pushed first. Values may
// rise at any time, and fall towards zero only before a call of Faded. Its zero value is empty.
//
// No page beats the oldest one of value zero, so pages wait in a queue, and are ranked only
// once a search has had to pass them. In a large memory most are never ranked.
type FadingHeap struct {
	waiting List
	// passed ranks pages that are older than all that wait, by their value when last looked at.
	passed Heap
	passes uint64
	// raised holds those of them whose rank is not zero.
	raised Bag
}

// Push adds an absent page.
func (h *FadingHeap) Push(page paging.PageID) { h.waiting.Push(page) }

// Lowest needs a heap that is not empty.
func (h *FadingHeap) Lowest(value func(paging.PageID) uint64) paging.PageID {
	if h.passed.Len() > h.raised.Len() {
		if page := h.lowestPassed(value); !h.raised.Contains(page) {
			return page
		}
	}
	for h.waiting.Len() > 0 {
		page := h.waiting.Oldest()
		now := value(page)
		if now == 0 {
			return page
		}
		h.passes++
		h.passed.Push(h.waiting.Pop(), Rank{Value: now, Tie: h.passes})
		h.raised.Add(page)
	}
	return h.lowestPassed(value)
}

func (h *FadingHeap) lowestPassed(value func(paging.PageID) uint64) paging.PageID {
	return h.passed.LowestNow(func(page paging.PageID) uint64 { return h.file(page, value(page)) })
}

// file keeps raised in step with the value that a page is about to be ranked by, and returns that.
func (h *FadingHeap) file(page paging.PageID, value uint64) uint64 {
	if value == 0 {
		h.raised.Discard(page)
	} else if !h.raised.Contains(page) {
		h.raised.Add(page)
	}
	return value
}

// Remove takes out a page that is in the heap.
func (h *FadingHeap) Remove(page paging.PageID) {
	if !h.waiting.Discard(page) {
		h.passed.Remove(page)
		h.raised.Discard(page)
	}
}

// Faded follows a fall in values.
func (h *FadingHeap) Faded(value func(paging.PageID) uint64) {
	// Once many ranks change, it is cheaper to rebuild the heap than to mend it.
	if h.raised.Len() > h.passed.Len()/4 {
		h.passed.UpdateAll(func(page paging.PageID) uint64 { return h.file(page, value(page)) })
		return
	}
	for i := h.raised.Len() - 1; i >= 0; i-- {
		page := h.raised.At(i)
		h.passed.Revalue(page, h.file(page, value(page)))
	}
}
