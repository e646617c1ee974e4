package policies

import (
	"fmt"

	"github.com/hmsim/hmsim/internal/base/sealed"
	"github.com/hmsim/hmsim/units"
)

// A fakeMemory plays the kernel for one policy. It panics on any request that is
// illegal, or that goes beyond what the policy has declared.
type fakeMemory struct {
	sealed.Mark
	tiers  []Tier
	swap   SwapDevice
	seed   uint64
	choice Choice
	policy Policy
	// These are the policy again, or nil.
	observer Observer
	sampler  Sampler

	free   []int
	pages  pageTable[fakePage]
	lifted int
	// serving is the page of the Hit or Trapped in progress, if isServing.
	serving   PageID
	isServing bool

	// tickEvery is the number of references between ticks; zero means no ticks.
	tickEvery  int
	references int
	// following holds for each position the next one with the same page.
	following []Position
	// nextUse holds the complement of each page's next use, so that zero means NeverUsed.
	nextUse pageTable[Position]

	faults, moves, swapWrites int
	// writes counts for each tier its fills, moves in and write hits.
	writes []int
	// evicted lists the victims since the test last reset it.
	evicted []PageID
	// looks counts the calls that read or clear a bit, apart from those in ticks.
	looks int
}

type fakePage struct {
	resident, lifted                  bool
	referenced, modified, read, dirty bool
	tier                              TierID
	trap                              Trap
}

// fakeTiers makes tiers of these sizes. Tier i is i+1 times as slow to read as the
// first, and all but the first wear and are slower still to write.
func fakeTiers(frames ...int) []Tier {
	var tiers []Tier
	for i, count := range frames {
		read := units.Time(i+1) * 50 * units.Nanosecond
		tiers = append(tiers, Tier{fmt.Sprint("tier", i), count, read, read * units.Time(1+4*i), i > 0})
	}
	return tiers
}

// emptyFake makes a memory without a policy, for a test that changes it before start.
func emptyFake(frames ...int) *fakeMemory {
	return &fakeMemory{
		tiers: fakeTiers(frames...), swap: SwapDevice{25 * units.Microsecond, 200 * units.Microsecond}, seed: 1,
		free: append([]int(nil), frames...), writes: make([]int, len(frames)),
	}
}

func (m *fakeMemory) start(spec string) (err error) {
	if m.choice, err = Parse(spec); err != nil {
		return err
	}
	m.policy, err = m.choice.New(m)
	m.observer, _ = m.policy.(Observer)
	m.sampler, _ = m.policy.(Sampler)
	return err
}

// fataler is a testing.TB or a rapid.T.
type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

// newFake makes a memory with tiers of these sizes, run by a policy.
func newFake(t fataler, spec string, frames ...int) *fakeMemory {
	t.Helper()
	m := emptyFake(frames...)
	if err := m.start(spec); err != nil {
		t.Fatalf("%s on %v: %v", spec, frames, err)
	}
	return m
}

func (m *fakeMemory) require(ok bool, what string, page PageID) {
	if !ok {
		m.fail(what, page)
	}
}

func (m *fakeMemory) fail(what string, page PageID) {
	panic(fmt.Sprintf("%s, reference %d, page %d: %s", m.choice.Spec, m.references, page, what))
}

// held returns a page that is resident or lifted.
func (m *fakeMemory) held(page PageID) *fakePage {
	p := m.pages.At(page)
	m.require(p.resident || p.lifted, "the page is absent", page)
	return p
}

func (m *fakeMemory) look(page PageID) *fakePage {
	m.looks++
	return m.held(page)
}

func takeBit(bit *bool) bool {
	was := *bit
	*bit = false
	return was
}

func (m *fakeMemory) Tiers() []Tier                    { return m.tiers }
func (m *fakeMemory) Swap() SwapDevice                 { return m.swap }
func (m *fakeMemory) Seed() uint64                     { return m.seed }
func (m *fakeMemory) Free(tier TierID) int             { return m.free[tier] }
func (m *fakeMemory) Referenced(page PageID) bool      { return m.look(page).referenced }
func (m *fakeMemory) Modified(page PageID) bool        { return m.look(page).modified }
func (m *fakeMemory) Dirty(page PageID) bool           { return m.look(page).dirty }
func (m *fakeMemory) ClearReferenced(page PageID) bool { return takeBit(&m.look(page).referenced) }
func (m *fakeMemory) ClearModified(page PageID) bool   { return takeBit(&m.look(page).modified) }

func (m *fakeMemory) ClearRead(page PageID) bool {
	m.require(m.choice.ReadBit, "ClearRead without ReadBit", page)
	return takeBit(&m.look(page).read)
}

func (m *fakeMemory) TierOf(page PageID) TierID {
	if p := m.pages.Get(page); p.resident {
		return p.tier
	}
	return NoTier
}

func (m *fakeMemory) Trap(page PageID, trap Trap) {
	m.require(is[Trapper](m.policy), "Trap by a policy that is no Trapper", page)
	m.require(m.held(page).resident, "Trap on a lifted page", page)
	m.held(page).trap = trap
}

func (m *fakeMemory) NextUse(page PageID) Position {
	m.require(m.choice.Knows == Future, "NextUse without the knowledge Future", page)
	return ^m.nextUse.Get(page)
}

func (m *fakeMemory) Lift(page PageID) {
	p := m.held(page)
	m.require(p.resident, "the page is lifted twice", page)
	p.resident, p.lifted = false, true
	m.free[p.tier]++
	m.lifted++
}

// pickUp takes a resident or lifted page from where it is.
func (m *fakeMemory) pickUp(page PageID) *fakePage {
	p := m.held(page)
	if p.resident {
		m.Lift(page)
	}
	p.lifted = false
	m.lifted--
	return p
}

func (m *fakeMemory) putDown(page PageID, tier TierID) {
	m.require(tier >= 0 && int(tier) < len(m.free) && m.free[tier] > 0, "the tier has no free frame", page)
	p := m.pages.At(page)
	p.resident, p.tier = true, tier
	m.free[tier]--
	m.writes[tier]++
}

func (m *fakeMemory) Evict(page PageID) {
	m.require(!m.isServing || page != m.serving, "the page being served is evicted", page)
	p := m.pickUp(page)
	if p.dirty {
		m.swapWrites++
	}
	*p = fakePage{}
	m.evicted = append(m.evicted, page)
}

func (m *fakeMemory) Move(page PageID, tier TierID) {
	m.require(m.TierOf(page) != tier, "the page is moved to the tier that it is in", page)
	m.pickUp(page)
	m.putDown(page, tier)
	m.moves++
}

// returned checks what must hold whenever the policy has returned.
func (m *fakeMemory) returned(page PageID) {
	m.isServing = false
	m.require(m.lifted == 0, "a page was left lifted", page)
}

// foresee gives NextUse the references that will follow.
func (m *fakeMemory) foresee(trace []Access) {
	m.following = make([]Position, m.references+len(trace))
	for i := len(trace) - 1; i >= 0; i-- {
		m.following[m.references+i] = ^m.nextUse.Get(trace[i].Page)
		m.nextUse.Set(trace[i].Page, ^Position(m.references+i))
	}
}

func (m *fakeMemory) reference(a Access) {
	if m.references < len(m.following) {
		m.nextUse.Set(a.Page, ^m.following[m.references])
	}
	if m.TierOf(a.Page) == NoTier {
		m.faults++
		m.load(Fault{Access: a, Prefer: NoTier})
	} else {
		m.hit(a)
	}
	m.references++
	if m.sampler != nil && uint64(m.references)%m.sampler.SamplePeriod() == 0 && m.TierOf(a.Page) != NoTier {
		m.sampler.Sample(a)
		m.returned(a.Page)
	}
	if m.tickEvery > 0 && m.references%m.tickEvery == 0 {
		m.tick(1)
	}
}

func (m *fakeMemory) hit(a Access) {
	m.serving, m.isServing = a.Page, true
	if p := m.held(a.Page); p.trap == TrapAll || p.trap == TrapWrites && a.Write {
		p.trap = NoTrap
		m.policy.(Trapper).Trapped(a)
	}
	if m.observer != nil {
		m.observer.Hit(a)
	}
	m.returned(a.Page)
	if p := m.serve(a); a.Write {
		m.writes[p.tier]++
	}
}

func (m *fakeMemory) serve(a Access) *fakePage {
	p := m.held(a.Page)
	p.referenced, p.read = true, p.read || !a.Write
	p.modified, p.dirty = p.modified || a.Write, p.dirty || a.Write
	return p
}

// load brings in an absent page, for a reference or as a prefetch.
func (m *fakeMemory) load(f Fault) {
	m.require(m.TierOf(f.Page) == NoTier, "the test loads a resident page", f.Page)
	tier := m.policy.Place(f)
	m.returned(f.Page)
	m.putDown(f.Page, tier)
	if !f.Prefetch {
		m.serve(f.Access)
	}
	m.policy.Placed(f)
	m.returned(f.Page)
}

func (m *fakeMemory) prefetch(page PageID, expendable bool) {
	m.load(Fault{Access: Access{Page: page}, Prefer: NoTier, Prefetch: true, Expendable: expendable})
}

func (m *fakeMemory) tick(periods uint64) {
	if ticker, ok := m.policy.(Ticker); ok {
		looks := m.looks
		ticker.Tick(periods)
		m.returned(0)
		m.looks = looks
	}
}

func (m *fakeMemory) reclaim() {
	before := len(m.evicted)
	m.policy.(Reclaimer).Reclaim()
	m.returned(0)
	m.require(len(m.evicted) > before, "Reclaim evicted nothing", 0)
}

func (m *fakeMemory) residents() int {
	count := totalFrames(m)
	for _, free := range m.free {
		count -= free
	}
	return count
}

// run replays a trace and returns the faults so far.
func (m *fakeMemory) run(trace []Access) int {
	if m.choice.Knows == Future {
		m.foresee(trace)
	}
	m.replay(trace)
	return m.faults
}

func (m *fakeMemory) replay(trace []Access) {
	for _, a := range trace {
		m.evicted = m.evicted[:0]
		m.reference(a)
	}
}

func (m *fakeMemory) Blocks() Blocks { return baseBlocks{m} }
