package policies

import "math/rand/v2"

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "random",
		Summary: "evicts any page with equal chance, following the run's seed",
		Source:  "textbook",
		Knows:   Bits,
	}, func(pool Pool, _ struct{}) (Replacer, error) { return &random{source: pool.random()}, nil })
}

// random evicts any page with equal chance.
type random struct {
	source *rand.Rand
	pages  pageBag
}

func (r *random) Insert(page PageID) { r.pages.Add(page) }
func (r *random) Victim() PageID     { return r.pages.Draw(r.source) }
func (r *random) Remove(page PageID) { r.pages.Discard(page) }
