package policies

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
