package policies

import "slices"

// preferredTier returns the tier that a fault prefers if it has a free frame, or NoTier.
func preferredTier(m Memory, f Fault) TierID {
	if f.Prefer != NoTier && m.Free(f.Prefer) > 0 {
		return f.Prefer
	}
	return NoTier
}

func totalFrames(m Memory) int {
	frames := 0
	for _, tier := range m.Tiers() {
		frames += tier.Frames
	}
	return frames
}

// pooled runs one replacer over all tiers. A page takes a free frame, or else the victim's.
type pooled struct {
	memory Memory
	area   *area
	tiers  int
	// evict is Memory.Evict, unless a policy built on this one must hear of it.
	evict      func(PageID)
	interleave bool
	// first is the tier where the search for a free frame begins.
	first int
}

func newPooled(m Memory, choice replacerChoice) (*pooled, error) {
	a, err := newArea(Pool{Memory: m, Frames: totalFrames(m)}, choice)
	if err != nil {
		return nil, err
	}
	return &pooled{memory: m, area: a, tiers: len(m.Tiers()), evict: m.Evict}, nil
}

func (p *pooled) Place(f Fault) TierID {
	p.area.expect(f)
	if tier := preferredTier(p.memory, f); tier != NoTier {
		return tier
	}
	for i := range p.tiers {
		tier := p.first + i
		if tier >= p.tiers {
			tier -= p.tiers
		}
		if p.memory.Free(TierID(tier)) > 0 {
			if p.interleave {
				p.first = (tier + 1) % p.tiers
			}
			return TierID(tier)
		}
	}
	victim, tier := p.area.victim().Page, TierID(0)
	if p.tiers > 1 {
		tier = p.memory.TierOf(victim)
	}
	p.evict(victim)
	return tier
}

func (p *pooled) Placed(f Fault)              { p.area.insert(f) }
func (p *pooled) Reclaim()                    { p.evict(p.area.victim().Page) }
func (p *pooled) Annotate(page PageID) string { return p.area.annotate(page) }
func (p *pooled) Notes() []string             { return p.area.notes() }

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
	for i, tier := range slices.Backward(c.memory.Tiers()) {
		if c.memory.Free(TierID(i)) < tier.Frames {
			c.memory.Evict(c.areas[i].victim().Page)
			return
		}
	}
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
