package pagingtest

import (
	"math/rand/v2"
	"slices"

	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

// WantSameSteps plays a script on two fakes, which after each step must agree on victims, tiers, R bits and annotations.
func WantSameSteps(t Fataler, got, want *Fake, steps []string) {
	t.Helper()
	play := func(m *Fake, step string) []string {
		victims := m.PlayPossible([]string{step})
		return append(victims, m.Annotated(), m.describe(func(page paging.PageID) string {
			if m.Referenced(page) {
				return "R"
			}
			return "-"
		}))
	}
	for i, step := range steps {
		if got, want := play(got, step), play(want, step); !slices.Equal(got, want) {
			t.Fatalf("step %d (%s) gives %q, want %q", i+1, step, got, want)
		}
	}
}

// A scanningNRU is nru with a tick that visits every page. Its lists are in nru's order, so that it draws the same victims.
type scanningNRU struct {
	paging.Memory
	random  *rand.Rand
	classes [4][]paging.PageID
}

// NewScanningNRU returns a model of nru.
func NewScanningNRU(m paging.Memory) paging.Replacer {
	return &scanningNRU{Memory: m, random: placement.NewRandom(m)}
}

func (n *scanningNRU) class(page paging.PageID) (class int) {
	if n.Dirty(page) {
		class++
	}
	if n.Referenced(page) {
		class += 2
	}
	return class
}

func (n *scanningNRU) add(page paging.PageID, class int) {
	n.classes[class] = append(n.classes[class], page)
}

func (n *scanningNRU) Insert(page paging.PageID) { n.add(page, n.class(page)) }

func (n *scanningNRU) Victim() paging.PageID {
	for {
		lowest := slices.IndexFunc(n.classes[:], func(pages []paging.PageID) bool { return len(pages) > 0 })
		page := n.classes[lowest][n.random.IntN(len(n.classes[lowest]))]
		if n.Remove(page); n.class(page) <= lowest {
			return page
		}
		n.Insert(page)
	}
}

func (n *scanningNRU) Remove(page paging.PageID) {
	for class, pages := range n.classes {
		if i := slices.Index(pages, page); i >= 0 {
			pages[i] = pages[len(pages)-1]
			n.classes[class] = pages[:len(pages)-1]
		}
	}
}

func (n *scanningNRU) Tick(uint64) {
	for class := range n.classes {
		for _, page := range slices.Backward(n.classes[class]) {
			if n.ClearReferenced(page); class >= 2 {
				n.Remove(page)
				n.add(page, class-2)
			}
		}
	}
}
