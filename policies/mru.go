package policies

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "mru",
		Summary: "evicts the most recently used page",
		Source:  "textbook",
		Knows:   References,
	}, func(Pool, struct{}) (Replacer, error) { return &mru{}, nil })
}

// mru keeps the order of lru and evicts from its other end.
type mru struct{ lru }

func (m *mru) Victim() PageID {
	page := m.queue.Newest()
	m.queue.Remove(page)
	return page
}
