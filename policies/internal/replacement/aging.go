package replacement

import (
	"fmt"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

type agingParameters struct {
	Bits int `key:"bits" doc:"width of a page's counter: the ticks that it remembers" min:"1" max:"32"`
}

func init() {
	catalog.RegisterReplacer(catalog.Definition[agingParameters]{
		Name:     "aging",
		Summary:  "shifts each page's R bit into a counter at every tick, and evicts the lowest",
		Source:   "textbook",
		Knows:    paging.Bits,
		Defaults: agingParameters{Bits: 8},
	}, func(pool paging.Pool, p agingParameters) (paging.Replacer, error) {
		return &aging{p, counters{memory: pool.Memory, bonus: 1 << p.Bits}}, nil
	})
}

// aging shifts each counter right at every tick, and the page's R bit in at the left.
type aging struct {
	agingParameters
	counters
}

// Tick credits R to the first of the periods, since no reference came after it.
func (a *aging) Tick(periods uint64) {
	a.fold(func(counter, referenced uint64) uint64 { return (referenced<<a.Bits | counter) >> periods })
}

func (a *aging) Annotate(page paging.PageID) string {
	return fmt.Sprintf("%0*b", a.Bits, a.values.Get(page))
}
