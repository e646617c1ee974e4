package policies

// cascade runs one replacer a tier. A page enters the first, and each passes its victims down.
type cascade struct {
	memory Memory
	areas  []*area
}

func newCascade(m Memory, choice replacerChoice) (Policy, error) {
	c := &cascade{memory: m}
	for i, tier := range m.Tiers() {
		a, err := newArea(Pool{Memory: m, Frames: tier.Frames, stream: uint64(i)}, choice)
		if err != nil {
			return nil, err
		}
		c.areas = append(c.areas, a)
	}
	return c.areas[0].expose(c, c, c), nil
}

func (c *cascade) Place(f Fault) TierID {
	tier := max(preferredTier(c.memory, f), 0)
	c.makeRoom(tier, f)
	return tier
}

func (c *cascade) makeRoom(tier TierID, f Fault) {
	c.areas[tier].expect(f)
	if c.memory.Free(tier) > 0 {
		return
	}
	victim := c.areas[tier].victim()
	if int(tier) == len(c.areas)-1 {
		c.memory.Evict(victim.Page)
		return
	}
	c.makeRoom(tier+1, victim)
	c.memory.Move(victim.Page, tier+1)
	c.areas[tier+1].insert(victim)
}

// Reclaim evicts from the slowest tier that holds a page.
func (c *cascade) Reclaim() {
	c.memory.Evict(c.areas[slowestInUse(c.memory)].victim().Page)
}

func (c *cascade) areaOf(page PageID) *area    { return c.areas[c.memory.TierOf(page)] }
func (c *cascade) Placed(f Fault)              { c.areaOf(f.Page).insert(f) }
func (c *cascade) Hit(access Access)           { c.areaOf(access.Page).Hit(access) }
func (c *cascade) Annotate(page PageID) string { return c.areaOf(page).annotate(page) }

func (c *cascade) Tick(periods uint64) {
	for _, a := range c.areas {
		a.Tick(periods)
	}
}

func (c *cascade) Notes() []string {
	var notes []string
	for i, a := range c.areas {
		for _, note := range a.notes() {
			notes = append(notes, c.memory.Tiers()[i].Name+": "+note)
		}
	}
	return notes
}
