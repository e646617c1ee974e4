package policies

import "strconv"

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "nfu",
		Summary: "evicts the page that the fewest ticks have found referenced",
		Source:  "textbook",
		Knows:   Bits,
	}, func(pool Pool, _ struct{}) (Replacer, error) {
		return &nfu{counters{memory: pool.Memory, bonus: 1}}, nil
	})
}

// nfu adds each page's R bit to its counter at every tick.
type nfu struct{ counters }

func (n *nfu) Tick(uint64) {
	n.fold(func(counter, referenced uint64) uint64 { return counter + referenced })
}

func (n *nfu) Annotate(page PageID) string { return strconv.FormatUint(n.values.Get(page), 10) }
