package replacement

import (
	"strconv"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "nfu",
		Summary: "evicts the page that the fewest ticks have found referenced",
		Source:  "textbook",
		Knows:   paging.Bits,
	}, func(pool paging.Pool, _ struct{}) (paging.Replacer, error) {
		return &nfu{counters{memory: pool.Memory, bonus: 1}}, nil
	})
}

// nfu adds each page's R bit to its counter at every tick.
type nfu struct{ counters }

func (n *nfu) Tick(uint64) {
	n.fold(func(counter, referenced uint64) uint64 { return counter + referenced })
}

func (n *nfu) Annotate(page paging.PageID) string { return strconv.FormatUint(n.values.Get(page), 10) }
