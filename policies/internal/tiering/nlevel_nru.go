package tiering

import (
	"math"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
	"github.com/hmsim/hmsim/policies/internal/replacement"
)

type nlevelNRUParameters struct {
	Interval uint64 `key:"interval" doc:"periods of os.tick between clearings of R in the first level; slower levels take longer" min:"1" max:"1000000000"`
}

func init() {
	catalog.Register(catalog.Definition[nlevelNRUParameters]{
		Name:     "nlevel-nru",
		Summary:  "NRU in each level, with slower timers in slower levels; victims go one level down",
		Source:   "Oren, 2015, section 2.4",
		Knows:    paging.Bits,
		Defaults: nlevelNRUParameters{Interval: 1},
	}, newNLevelNRU)
}

// nlevelNRU inserts a page into the first level. A full level makes room by
// inserting its not recently used page into the next.
type nlevelNRU struct {
	*tiering
	levels []*nruLevel
}

// An nruLevel is nru with a timer of its own.
type nruLevel struct {
	*replacement.NRU
	timer intervalTimer
}

func newNLevelNRU(m paging.Memory, p nlevelNRUParameters) (paging.Policy, error) {
	var levels []*nruLevel
	for i, tier := range m.Tiers() {
		slowdown := float64(max(tier.ReadLatency, 1)) / float64(max(m.Tiers()[0].ReadLatency, 1))
		interval := min(max(math.Round(float64(p.Interval)*slowdown), 1), 1<<62)
		levels = append(levels, &nruLevel{
			NRU:   replacement.NewNRU(placement.ForTier(m, paging.TierID(i))),
			timer: intervalTimer{interval: uint64(interval)},
		})
	}
	return &nlevelNRU{newTiering(m, levels...), levels}, nil
}

func (n *nlevelNRU) Tick(periods uint64) {
	for i, level := range n.levels {
		if firings := level.timer.advance(periods); firings > 0 {
			n.areas[i].Tick(firings)
		}
	}
}

func (n *nlevelNRU) Notes() []string {
	var notes []string
	for i, level := range n.levels {
		notes = append(notes, level.timer.notes("interval", "R was never cleared in "+n.memory.Tiers()[i].Name)...)
	}
	return notes
}
