package policies

type clockParameters struct {
	NewReferenced bool `key:"new_referenced" doc:"whether a new page keeps the R bit that its fault set"`
}

func init() {
	RegisterReplacer(Definition[clockParameters]{
		Name:     "clock",
		Summary:  "evicts the first page that a circling hand finds unreferenced",
		Source:   "Corbató, 1968",
		Knows:    Bits,
		Defaults: clockParameters{NewReferenced: true},
	}, func(pool Pool, p clockParameters) (Replacer, error) {
		return &clock{clockParameters: p, memory: pool.Memory}, nil
	})
}

// clock evicts the first page that its hand finds unreferenced, and clears R as it passes.
type clock struct {
	clockParameters
	memory Memory
	ring   pageList
}

// plainClock is a clock with its defaults, for a policy that is built of some.
func plainClock(m Memory) *clock {
	return &clock{clockParameters: clockParameters{NewReferenced: true}, memory: m}
}

func (c *clock) Insert(page PageID) {
	if !c.NewReferenced {
		c.memory.ClearReferenced(page)
	}
	c.ring.Push(page)
}

func (c *clock) Victim() PageID {
	for c.memory.ClearReferenced(c.ring.Oldest()) {
		c.ring.Advance()
	}
	return c.ring.Pop()
}

func (c *clock) Remove(page PageID) { c.ring.Remove(page) }
