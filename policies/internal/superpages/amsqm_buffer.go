package superpages

import (
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A listName says which list of its size an entry is in.
type listName uint8

const (
	inNoList listName = iota
	// inT1 and inT2 hold the entries seen once and seen again, and inQ the pieces of larger ones.
	inT1
	inT2
	inQ
	// inB1 and inB2 remember the victims.
	inB1
	inB2
)

var listNames = [...]string{"", "T1", "T2", "Q", "B1", "B2"}

func (l listName) String() string { return listNames[l] }

// A sizeBuffer is amsqm's ARC for one page size. Its lists hold the heads of blocks,
// and its lengths and targets count entries, not base pages.
type sizeBuffer struct {
	order   paging.Order
	lists   [len(listNames)]kit.List
	entries kit.Table[bufferEntry]
	// p is the target length of T1, and s the target of c.
	p     float64
	s     int
	bound float64
}

// A bufferEntry describes an aligned range of the buffer's size.
type bufferEntry struct {
	count  float64
	usedAt uint64
	// cleanAt is the offset at which the last search for a clean page found one.
	cleanAt uint32
	list    listName
	// prefetched is set until the first reference to an entry that a prefetch made.
	prefetched   bool
	wasInHistory bool
}

func (i *sizeBuffer) length(l listName) int { return i.lists[l].Len() }

// c counts the entries that have frames.
func (i *sizeBuffer) c() int { return i.length(inT1) + i.length(inT2) + i.length(inQ) }

// enter starts an entry afresh.
func (i *sizeBuffer) enter(head paging.PageID, how arrival, usedAt uint64) *bufferEntry {
	i.renew(head, how.list, usedAt)
	e := i.entries.At(head)
	e.count, e.prefetched = how.count, false
	return e
}

// renew makes an entry the MRU of a list.
func (i *sizeBuffer) renew(head paging.PageID, to listName, usedAt uint64) {
	e := i.entries.At(head)
	e.usedAt = usedAt
	if e.list == to {
		i.lists[to].Renew(head)
		return
	}
	i.leave(head)
	i.lists[to].Push(head)
	e.list = to
}

// leave takes an entry out of its list, if it is in one.
func (i *sizeBuffer) leave(head paging.PageID) {
	if e := i.entries.At(head); e.list != inNoList {
		i.lists[e.list].Remove(head)
		e.list = inNoList
	}
}

// remember puts a victim in a history.
func (i *sizeBuffer) remember(head paging.PageID, history listName) {
	i.renew(head, history, 0)
	i.entries.At(head).wasInHistory = true
}

// adapt moves p after a hit in a history.
func (i *sizeBuffer) adapt(history listName) {
	b1, b2 := float64(i.length(inB1)), float64(i.length(inB2))
	if history == inB1 {
		i.p = min(i.p+max(b2/b1, 1), float64(i.c()))
	} else {
		i.p = max(i.p-max(b1/b2, 1), 0)
	}
}

// trimHistory keeps Q, T1 and B1 within c entries, and all five lists within 2c.
func (i *sizeBuffer) trimHistory() {
	for i.length(inQ)+i.length(inT1)+i.length(inB1) > i.c() {
		i.leave(i.lists[inB1].Oldest())
	}
	for i.length(inB1)+i.length(inB2) > i.c() {
		i.leave(i.lists[inB2].Oldest())
	}
}

// lru returns the least recently used of the oldest entries of some lists, which are not all empty.
func (i *sizeBuffer) lru(lists ...listName) (head paging.PageID, usedAt uint64) {
	usedAt = ^uint64(0)
	for _, l := range lists {
		if i.length(l) == 0 {
			continue
		}
		if oldest := i.lists[l].Oldest(); i.entries.Get(oldest).usedAt < usedAt {
			head, usedAt = oldest, i.entries.Get(oldest).usedAt
		}
	}
	return head, usedAt
}

// victim is the choice that Release makes for a page found in some history, or in none.
func (i *sizeBuffer) victim(foundIn listName) (head paging.PageID, history listName) {
	from, history := inT2, inB2
	if t1 := float64(i.length(inT1)); i.length(inT2) == 0 || t1 > 0 && (t1 > i.p || t1 == i.p && foundIn == inB2) {
		from, history = inT1, inB1
	}
	head, _ = i.lru(inQ, from)
	return head, history
}
