package kit

import (
	"math/rand/v2"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A Drawer draws random pages from bags. The pages of a large bag are seldom in the host's
// caches, so it guesses the next few and looks at them together, and the host waits once for
// them all. A guess changes no draw, and a wrong one only wastes time.
type Drawer struct {
	memory paging.Memory
	// scout draws from ahead, a copy of the source.
	source, ahead rand.PCG
	random, scout *rand.Rand
	// guessed counts the guesses not yet drawn, and lastLen is the length of the bag at the last draw.
	guessed, lastLen int
}

const (
	largeBag = 4096
	guesses  = 16
)

// NewDrawer returns a drawer of pages that are in memory.
func NewDrawer(m paging.Memory, source rand.PCG) *Drawer {
	d := &Drawer{memory: m, source: source}
	d.random, d.scout = rand.New(&d.source), rand.New(&d.ahead)
	return d
}

// Draw removes and returns a random page. The bag must not be empty.
func (d *Drawer) Draw(bag *Bag) paging.PageID {
	if d.guessed--; d.guessed < 0 && bag.Len() >= largeBag {
		d.guess(bag)
	}
	d.lastLen = bag.Len()
	return bag.Draw(d.random)
}

// guess takes the bag to go on as it has: shrinking with each draw, or refilled after each.
func (d *Drawer) guess(bag *Bag) {
	shrinkage := 1
	if bag.Len() == d.lastLen {
		shrinkage = 0
	}
	var places [guesses]int
	d.ahead, d.guessed = d.source, guesses-1
	for i := range places {
		places[i] = d.scout.IntN(bag.Len() - i*shrinkage)
	}
	var pages [guesses]paging.PageID
	for i, place := range places {
		pages[i] = bag.At(place)
	}
	for _, page := range pages {
		d.memory.Dirty(page)
	}
}
