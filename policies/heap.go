package policies

// A pageHeap finds the page of lowest rank. Its zero value is empty. It does not
// use container/heap, which would allocate for every page pushed.
type pageHeap struct {
	items []rankedPage
	index pageTable[uint32]
}

// A rank orders pages by value, and those of equal value by tie.
type rank struct{ value, tie uint64 }

func (r rank) below(other rank) bool {
	return r.value < other.value || r.value == other.value && r.tie < other.tie
}

type rankedPage struct {
	rank
	page PageID
}

func (h *pageHeap) Len() int { return len(h.items) }

// Lowest needs a heap that is not empty.
func (h *pageHeap) Lowest() PageID { return h.items[0].page }

// LowestNow is Lowest for values that may have risen since they were ranked.
func (h *pageHeap) LowestNow(value func(PageID) uint64) PageID {
	for {
		lowest := h.items[0]
		now := value(lowest.page)
		if now == lowest.value {
			return lowest.page
		}
		h.Revalue(lowest.page, now)
	}
}

// Rank returns the rank of a page in the heap.
func (h *pageHeap) Rank(page PageID) rank { return h.items[h.index.Get(page)].rank }

// Push adds an absent page.
func (h *pageHeap) Push(page PageID, r rank) {
	h.index.Set(page, 0)
	h.items = append(h.items, rankedPage{})
	h.settle(len(h.items)-1, rankedPage{r, page})
}

// Update changes the rank of a page in the heap.
func (h *pageHeap) Update(page PageID, r rank) { h.settle(int(h.index.Get(page)), rankedPage{r, page}) }

// Revalue changes the value of a page's rank, and keeps its tie.
func (h *pageHeap) Revalue(page PageID, value uint64) { h.Update(page, rank{value, h.Rank(page).tie}) }

// UpdateAll changes the value of every page's rank, in linear time.
func (h *pageHeap) UpdateAll(value func(PageID) uint64) {
	for i := range h.items {
		item := &h.items[i]
		item.value = value(item.page)
	}
	for i := (len(h.items)+heapFanOut-2)/heapFanOut - 1; i >= 0; i-- {
		h.sink(i, h.items[i])
	}
}

// Remove takes out a page that is in the heap.
func (h *pageHeap) Remove(page PageID) {
	last := h.items[len(h.items)-1]
	h.items = h.items[:len(h.items)-1]
	if last.page != page {
		h.settle(int(h.index.Get(page)), last)
	}
}

// Pop removes and returns the page of lowest rank.
func (h *pageHeap) Pop() PageID {
	page := h.Lowest()
	h.Remove(page)
	return page
}

// Four children to a node halve the depth, and with it the host's cache misses.
const heapFanOut = 4

// settle fills the hole at i with an item, and moves it up or down to where it belongs.
func (h *pageHeap) settle(i int, item rankedPage) {
	for i > 0 {
		parent := (i - 1) / heapFanOut
		if !item.below(h.items[parent].rank) {
			break
		}
		h.put(i, h.items[parent])
		i = parent
	}
	h.sink(i, item)
}

func (h *pageHeap) sink(i int, item rankedPage) {
	items := h.items
	for first := heapFanOut*i + 1; first < len(items); first = heapFanOut*i + 1 {
		lowest := first
		for child := first + 1; child < min(first+heapFanOut, len(items)); child++ {
			if items[child].below(items[lowest].rank) {
				lowest = child
			}
		}
		if !items[lowest].below(item.rank) {
			break
		}
		h.put(i, items[lowest])
		i = lowest
	}
	h.put(i, item)
}

func (h *pageHeap) put(i int, item rankedPage) {
	h.items[i] = item
	h.index.values[item.page] = uint32(i)
}
