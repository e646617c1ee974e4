package kit

import (
	"math/rand/v2"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A Bag is a set of pages from which one can be drawn at random in constant
// time. Its zero value is empty.
type Bag struct {
	pages []paging.PageID
	// place is one more than a page's index, or zero if it is absent.
	place Table[uint32]
}

// Len counts the pages.
func (b *Bag) Len() int { return len(b.pages) }

// At returns the page at an index below Len. Discarding it moves only the last page, into its place.
func (b *Bag) At(i int) paging.PageID { return b.pages[i] }

// Contains reports whether a page is in the bag.
func (b *Bag) Contains(page paging.PageID) bool { return b.place.Get(page) != 0 }

// Add puts in an absent page.
func (b *Bag) Add(page paging.PageID) {
	b.pages = append(b.pages, page)
	b.place.Set(page, uint32(len(b.pages)))
}

// Discard takes out a page if it is in the bag.
func (b *Bag) Discard(page paging.PageID) {
	place := b.place.Get(page)
	if place == 0 {
		return
	}
	last := b.pages[len(b.pages)-1]
	b.pages[place-1] = last
	b.place.Set(last, place)
	b.place.Set(page, 0)
	b.pages = b.pages[:len(b.pages)-1]
}

// Draw removes and returns a random page. The bag must not be empty.
func (b *Bag) Draw(random *rand.Rand) paging.PageID {
	page := b.pages[random.IntN(len(b.pages))]
	b.Discard(page)
	return page
}
