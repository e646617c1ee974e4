package policies

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "second-chance",
		Summary: "FIFO, but a referenced page goes to the back of the queue instead",
		Source:  "textbook",
		Knows:   Bits,
	}, func(pool Pool, _ struct{}) (Replacer, error) { return &secondChance{memory: pool.Memory}, nil })
}

// secondChance is clock told as a queue, and picks the same victims.
type secondChance struct {
	fifo
	memory Memory
}

func (s *secondChance) Victim() PageID {
	for {
		page := s.fifo.Victim()
		if !s.memory.ClearReferenced(page) {
			return page
		}
		s.Insert(page)
	}
}
