package policies

import "math/rand/v2"

// A pageBag is a set of pages from which one can be drawn at random in constant
// time. Its zero value is empty.
type pageBag struct {
	pages []PageID
	// place is one more than a page's index, or zero if it is absent.
	place pageTable[uint32]
}

func (b *pageBag) Len() int { return len(b.pages) }

// Add puts in an absent page.
func (b *pageBag) Add(page PageID) {
	b.pages = append(b.pages, page)
	b.place.Set(page, uint32(len(b.pages)))
}

// Discard takes out a page if it is in the bag.
func (b *pageBag) Discard(page PageID) {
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
func (b *pageBag) Draw(random *rand.Rand) PageID {
	page := b.pages[random.IntN(len(b.pages))]
	b.Discard(page)
	return page
}
