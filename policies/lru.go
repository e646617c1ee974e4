package policies

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "lru",
		Summary: "evicts the least recently used page",
		Source:  "textbook",
		Knows:   References,
	}, func(Pool, struct{}) (Replacer, error) { return &lru{}, nil })
}

// lru is a queue in which a hit sends a page to the back.
type lru struct{ fifo }

func (l *lru) Hit(a Access) { l.queue.Renew(a.Page) }
