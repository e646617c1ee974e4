package tiering

import (
	"fmt"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
	"github.com/hmsim/hmsim/policies/internal/replacement"
)

type manualParameters struct {
	Unpinned string `key:"unpinned" oneof:"last,first-free" doc:"where a page without a pin goes: to the last tier, or to the fastest tier with a free frame and else to the last"`
}

func init() {
	catalog.Register(catalog.Definition[manualParameters]{
		Name:     "manual",
		Summary:  "keeps each page in the tier that it is pinned to, with CLOCK in each tier and no migration",
		Source:   "Oren, 2015, section 1.4",
		Knows:    paging.Bits,
		Pins:     true,
		Defaults: manualParameters{Unpinned: "last"},
	}, newManual)
}

// manual leaves placement to the program: each tier is a memory of its own in front of swap.
type manual struct {
	*tiering
	// takesFree is set if a page without a pin takes the fastest free frame.
	takesFree bool
	// latest is the tier of the latest fault.
	latest paging.TierID
	sawPin bool
	// crowded marks the tiers that evicted a page while another had room.
	crowded []bool
}

func newManual(m paging.Memory, p manualParameters) (paging.Policy, error) {
	takesFree := p.Unpinned == "first-free"
	if takesFree {
		if err := needTiers(m, 2, "unpinned=first-free chooses among tiers"); err != nil {
			return nil, err
		}
	}
	var clocks []*replacement.Clock
	for range m.Tiers() {
		clocks = append(clocks, replacement.NewClock(m))
	}
	policy := &manual{tiering: newTiering(m, clocks...), takesFree: takesFree, crowded: make([]bool, len(clocks))}
	policy.demote = policy.evict
	return policy, nil
}

func (m *manual) Place(f paging.Fault) paging.TierID {
	m.latest = m.home(f)
	return m.makeRoom(m.latest)
}

func (m *manual) home(f paging.Fault) paging.TierID {
	if f.Prefer != paging.NoTier {
		m.sawPin = true
		return f.Prefer
	}
	if m.takesFree {
		if tier := placement.FirstFree(m.memory, 0); tier != paging.NoTier {
			return tier
		}
	}
	return m.last()
}

func (m *manual) evict(victim paging.Fault, from paging.TierID) {
	m.crowded[from] = m.crowded[from] || placement.FirstFree(m.memory, 0) != paging.NoTier
	m.memory.Evict(victim.Page)
}

// Reclaim prefers the tier of the latest fault: a frame freed elsewhere would not serve its like.
func (m *manual) Reclaim() {
	if m.memory.Free(m.latest) == m.memory.Tiers()[m.latest].Frames {
		m.tiering.Reclaim()
		return
	}
	m.memory.Evict(m.areas[m.latest].Victim().Page)
}

func (m *manual) Release(page paging.PageID) {
	m.areaOf(page).Remove(page)
	m.memory.Evict(page)
}

func (m *manual) Notes() []string {
	var notes []string
	if !m.sawPin && m.last() > 0 {
		notes = append(notes, "no page was pinned, so the parameter unpinned placed them all")
	}
	for i, tier := range m.memory.Tiers() {
		if m.crowded[i] {
			notes = append(notes, fmt.Sprintf("%s was too small for its pages, and evicted some while another tier had free frames", tier.Name))
		}
	}
	return notes
}
