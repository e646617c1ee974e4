package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "nru",
		Summary: "evicts a random page of the lowest class by R and M; each tick clears R",
		Source:  "textbook",
		Knows:   paging.Bits,
	}, func(pool paging.Pool, _ struct{}) (paging.Replacer, error) { return NewNRU(pool.Memory), nil })
}

// NRU evicts a random page of the lowest class: unreferenced before referenced,
// and then clean before dirty.
type NRU struct {
	memory  paging.Memory
	sweeper kit.Sweeper
	drawer  *kit.Drawer
	// classes holds each page under the class that it was last seen in. Between ticks
	// a class can only rise, so a fault need check only the pages that it draws.
	classes [4]kit.Bag
}

// NewNRU returns an NRU that follows the memory's seed.
func NewNRU(m paging.Memory) *NRU {
	return &NRU{memory: m, drawer: kit.NewDrawer(m, *placement.NewSource(m))}
}

const (
	dirtyClass      = 1
	referencedClass = 2
)

func (n *NRU) class(page paging.PageID) int {
	class := 0
	if n.memory.Dirty(page) {
		class += dirtyClass
	}
	if n.memory.Referenced(page) {
		class += referencedClass
	}
	return class
}

// Insert puts a page in its class.
func (n *NRU) Insert(page paging.PageID) { n.classes[n.class(page)].Add(page) }

// Victim draws from the lowest class that has a page.
func (n *NRU) Victim() paging.PageID {
	for lowest := 0; ; lowest++ {
		for n.classes[lowest].Len() > 0 {
			page := n.drawer.Draw(&n.classes[lowest])
			class := n.class(page)
			if class <= lowest {
				return page
			}
			n.classes[class].Add(page)
		}
	}
}

// Remove takes a page out of its class.
func (n *NRU) Remove(page paging.PageID) {
	for class := range n.classes {
		n.classes[class].Discard(page)
	}
}

// Tick clears every R bit.
func (n *NRU) Tick(uint64) {
	n.sweeper.Sweep(n.memory)
	for class := referencedClass; class < len(n.classes); class++ {
		for bag := &n.classes[class]; bag.Len() > 0; {
			n.classes[class-referencedClass].Add(bag.TakeAt(bag.Len() - 1))
		}
	}
}
