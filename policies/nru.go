package policies

import "math/rand/v2"

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "nru",
		Summary: "evicts a random page of the lowest class by R and M; each tick clears R",
		Source:  "textbook",
		Knows:   Bits,
	}, func(pool Pool, _ struct{}) (Replacer, error) {
		return &nru{memory: pool.Memory, source: pool.random()}, nil
	})
}

// nru evicts a random page of the lowest class: unreferenced before referenced,
// and then clean before dirty.
type nru struct {
	memory Memory
	source *rand.Rand
	// classes holds each page under the class that it was last seen in. Between ticks
	// a class can only rise, so a fault need check only the pages that it draws.
	classes [4]pageBag
}

const (
	dirtyClass      = 1
	referencedClass = 2
)

func (n *nru) class(page PageID) int {
	class := 0
	if n.memory.Dirty(page) {
		class += dirtyClass
	}
	if n.memory.Referenced(page) {
		class += referencedClass
	}
	return class
}

func (n *nru) Insert(page PageID) { n.classes[n.class(page)].Add(page) }

func (n *nru) Victim() PageID {
	for lowest := 0; ; lowest++ {
		for n.classes[lowest].Len() > 0 {
			page := n.classes[lowest].Draw(n.source)
			class := n.class(page)
			if class <= lowest {
				return page
			}
			n.classes[class].Add(page)
		}
	}
}

func (n *nru) Remove(page PageID) {
	for class := range n.classes {
		n.classes[class].Discard(page)
	}
}

func (n *nru) Tick(uint64) {
	for class := range n.classes {
		bag := &n.classes[class]
		for i := bag.Len() - 1; i >= 0; i-- {
			page := bag.pages[i]
			n.memory.ClearReferenced(page)
			if class >= referencedClass {
				bag.Discard(page)
				n.classes[class-referencedClass].Add(page)
			}
		}
	}
}
