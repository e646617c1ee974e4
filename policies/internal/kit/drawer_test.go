package kit

import (
	"math/rand/v2"
	"testing"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

// glances records which pages were looked at.
type glances struct {
	paging.Memory
	seen map[paging.PageID]bool
}

func (g glances) Dirty(page paging.PageID) bool {
	g.seen[page] = true
	return false
}

func TestADrawerForeseesItsDrawsAndChangesNone(t *testing.T) {
	const pages, draws = 2 * largeBag, 1000
	for _, refills := range []bool{false, true} {
		memory := glances{seen: map[paging.PageID]bool{}}
		drawer, random := NewDrawer(memory, *rand.NewPCG(1, 2)), rand.New(rand.NewPCG(1, 2))
		var bag, plain Bag
		for page := range paging.PageID(pages) {
			bag.Add(page)
			plain.Add(page)
		}
		foreseen := 0
		for i := range paging.PageID(draws) {
			got, want := drawer.Draw(&bag), plain.Draw(random)
			if got != want {
				t.Fatalf("draw %d is page %d, want %d", i, got, want)
			}
			if memory.seen[got] {
				foreseen++
			}
			if refills {
				bag.Add(pages + i)
				plain.Add(pages + i)
			}
		}
		// Guesses fail only before the bag's trend is known, or for a place that was just refilled.
		if foreseen < draws-2*guesses {
			t.Errorf("with refills %v, %d of %d draws were foreseen", refills, foreseen, draws)
		}
	}
}
