package policies

import "fmt"

// The two tiers of a policy for DRAM and PCM.
const (
	dramTier TierID = iota
	pcmTier
)

// tiering is what the policies that move pages between tiers share: a Replacer
// orders the pages of each tier, and the policy says where a tier's victim goes.
type tiering struct {
	memory Memory
	// areas has an entry for each tier. Tiers that form one pool share an area.
	areas []*area
	// demote finds a place for the victim of a tier, and sends it there.
	demote func(victim Fault, from TierID)
}

// newTiering takes a replacer for each tier. If there are fewer, the last has all
// the remaining tiers as one pool. Victims go one tier down until demote is changed.
func newTiering[R Replacer](m Memory, replacers ...R) *tiering {
	t := &tiering{memory: m}
	t.demote = t.demoteToNext
	for _, replacer := range replacers {
		a := &area{memory: m, replacer: replacer}
		a.ticker, _ = a.replacer.(Ticker)
		t.areas = append(t.areas, a)
	}
	for len(t.areas) < len(m.Tiers()) {
		t.areas = append(t.areas, t.areas[len(t.areas)-1])
	}
	return t
}

// needTiers refuses a memory with too few tiers for what a policy does.
func needTiers(m Memory, least int, what string) error {
	if tiers := len(m.Tiers()); tiers < least {
		return fmt.Errorf("%s, so it needs at least %d tiers, but this memory has %d", what, least, tiers)
	}
	return nil
}

func (t *tiering) last() TierID             { return TierID(len(t.areas) - 1) }
func (t *tiering) areaOf(page PageID) *area { return t.areas[t.memory.TierOf(page)] }

// hasUnused reports whether a tier's next victim is an expendable page.
func (t *tiering) hasUnused(tier TierID) bool {
	t.areas[tier].admitUsed()
	return t.areas[tier].expendable.Len() > 0
}

// dropUnused evicts an unused expendable page, if there is one in any tier.
func (t *tiering) dropUnused() bool {
	for tier := t.last(); tier >= 0; tier-- {
		if t.hasUnused(tier) {
			t.memory.Evict(t.areas[tier].victim().Page)
			return true
		}
	}
	return false
}

// prepare begins a fault. It returns the tier that the fault prefers and can have,
// or NoTier. A full memory first gives up an unused expendable page.
func (t *tiering) prepare(f Fault) TierID {
	if firstFree(t.memory, 0) == NoTier {
		t.dropUnused()
	}
	return preferredTier(t.memory, f)
}

// Place loads every page into the first tier.
func (t *tiering) Place(f Fault) TierID {
	if tier := t.prepare(f); tier != NoTier {
		return tier
	}
	return t.makeRoom(0)
}

func (t *tiering) Placed(f Fault) { t.areaOf(f.Page).insert(f) }

// makeRoom returns the tier, with a free frame.
func (t *tiering) makeRoom(tier TierID) TierID {
	if t.memory.Free(tier) == 0 {
		t.demote(t.areas[tier].victim(), tier)
	}
	return tier
}

// slowFrame returns a tier with a free frame from a pool of all tiers but the first.
func (t *tiering) slowFrame() TierID {
	if tier := firstFree(t.memory, 1); tier != NoTier {
		return tier
	}
	victim := t.areas[1].victim().Page
	tier := t.memory.TierOf(victim)
	t.memory.Evict(victim)
	return tier
}

func (t *tiering) demoteToNext(victim Fault, from TierID) {
	if from == t.last() {
		t.send(victim, NoTier)
		return
	}
	t.send(victim, t.makeRoom(from+1))
}

// send moves a page that no replacer holds to a free frame, or with NoTier to swap.
func (t *tiering) send(page Fault, to TierID) {
	if to == NoTier {
		t.memory.Evict(page.Page)
		return
	}
	t.memory.Move(page.Page, to)
	t.areas[to].insert(page)
}

// migrate moves a page to another tier. If that is full, the page gives up its
// frame first, so that the pages which make way for it can use it.
func (t *tiering) migrate(page PageID, to TierID) {
	t.areaOf(page).remove(page)
	if t.memory.Free(to) == 0 {
		t.memory.Lift(page)
	}
	t.send(Fault{Access: Access{Page: page}, Prefer: NoTier}, t.makeRoom(to))
}

// Reclaim evicts an unused expendable page, or else from the slowest tier that holds a page.
func (t *tiering) Reclaim() {
	if !t.dropUnused() {
		t.memory.Evict(t.areas[slowestInUse(t.memory)].victim().Page)
	}
}

func (t *tiering) Annotate(page PageID) string { return t.areaOf(page).annotate(page) }
