package kit

import "github.com/hmsim/hmsim/policies/internal/paging"

// A FadingHeap finds the page of lowest value, of equals the one pushed first. Values may
// rise at any time, and fall towards zero only before a call of Faded. Its zero value is empty.
//
// It takes every value for zero until the page comes to the top, so that only the pages
// which were then found higher need a new rank when values fall.
type FadingHeap struct {
	heap   Heap
	pushes uint64
	// raised holds the pages whose rank is not zero.
	raised Bag
}

// Push adds an absent page.
func (h *FadingHeap) Push(page paging.PageID, value func(paging.PageID) uint64) {
	h.pushes++
	rank := Rank{Tie: h.pushes}
	// Among pages that are all raised, it would come to the top at once.
	if h.raised.Len() == h.heap.Len() {
		rank.Value = h.look(page, value)
	}
	h.heap.Push(page, rank)
}

// Lowest needs a heap that is not empty.
func (h *FadingHeap) Lowest(value func(paging.PageID) uint64) paging.PageID {
	return h.heap.LowestNow(func(page paging.PageID) uint64 { return h.look(page, value) })
}

func (h *FadingHeap) look(page paging.PageID, value func(paging.PageID) uint64) uint64 {
	now := value(page)
	if now != 0 && !h.raised.Contains(page) {
		h.raised.Add(page)
	}
	return now
}

// Remove takes out a page that is in the heap.
func (h *FadingHeap) Remove(page paging.PageID) {
	h.heap.Remove(page)
	h.raised.Discard(page)
}

// Faded follows a fall in values.
func (h *FadingHeap) Faded(value func(paging.PageID) uint64) {
	// Once many ranks change, it is cheaper to rebuild the heap than to mend it.
	if h.raised.Len() > h.heap.Len()/4 {
		h.heap.UpdateAll(func(page paging.PageID) uint64 {
			now := h.look(page, value)
			if now == 0 {
				h.raised.Discard(page)
			}
			return now
		})
		return
	}
	for i := h.raised.Len() - 1; i >= 0; i-- {
		page := h.raised.At(i)
		now := value(page)
		if h.heap.Revalue(page, now); now == 0 {
			h.raised.Discard(page)
		}
	}
}
