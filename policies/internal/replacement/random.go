package replacement

import (
	"math/rand/v2"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "random",
		Summary: "evicts any page with equal chance, following the run's seed",
		Source:  "textbook",
		Knows:   paging.Bits,
	}, func(pool paging.Pool, _ struct{}) (paging.Replacer, error) {
		return &random{source: placement.NewRandom(pool.Memory)}, nil
	})
}

// random evicts any page with equal chance.
type random struct {
	source *rand.Rand
	pages  kit.Bag
}

func (r *random) Insert(page paging.PageID) { r.pages.Add(page) }
func (r *random) Victim() paging.PageID     { return r.pages.Draw(r.source) }
func (r *random) Remove(page paging.PageID) { r.pages.Discard(page) }
