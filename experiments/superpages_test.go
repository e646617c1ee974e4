package experiments_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// reserving is a script that reserves a block of the largest size on a fault outside any.
func reserving(s script) script {
	s.superpages = true
	s.place = func(m policies.Memory, f policies.Fault) policies.TierID {
		blocks := m.Blocks()
		if orders := blocks.Orders(); blocks.BlockOf(f.Page).Order == 0 {
			blocks.Reserve(f.Page, orders[len(orders)-1], 0)
		}
		return max(blocks.BlockOf(f.Page).Tier, 0)
	}
	return s
}

func promoteAtOnce(m policies.Memory, f policies.Fault) { m.Blocks().Promote(f.Page) }

// quads has superpages of two and four pages, and no caches.
func quads(t tester, s script, settings ...string) config.Config {
	cfg := serial(t, s.setting(), "os.page_sizes=4KiB,8KiB,16KiB", "os.tick=1refs", "caches.enabled=false", "tlb.walk_cache=0",
		"tlb.second.entries=0", "tiers.dram.size=8pages", "tiers.pcm.size=8pages")
	return with(t, cfg, settings...)
}

func TestAPromotionPaysForItsFetchesAndGivesOneTLBEntry(t *testing.T) {
	got := simulate(t, quads(t, reserving(script{placed: promoteAtOnce})), pages(5, 4, 7, 5))
	const fill = linesPerPage * dramNS
	expectTimes(t, got, experiments.TimeByCause{
		Compute: 4, Memory: 4 * dramNS,
		// Four reads and the store that sets R.
		Translation: 5 * dramNS,
		// The shootdown runs during the first page's fill.
		Faults: 1000 + 4*fill,
	})
	expect(t, "faults", got.PageFaults, 1)
	expect(t, "walks", got.TLB.Misses, 1)
	expect(t, "shootdowns", got.TLB.Shootdowns, 1)
	expect(t, "footprint", got.FootprintPages, 3)
	expect(t, "reach, which is 0 at the first of four lookups", *got.TLB.DataReachBytes, 16384*3.0/4)
	want := experiments.SuperpageResult{Reservations: 1, Promotions: 1, FetchedPages: 3, FetchedPagesUsed: 2, FramesInSuperpages: 4}
	if got.Superpages.Fragmentation = nil; *got.Superpages != want {
		t.Errorf("got %+v, want %+v", *got.Superpages, want)
	}
}

func TestAWalkToALargePageIsShorter(t *testing.T) {
	for sizes, depth := range map[string]uint64{"4KiB,1MiB": 4, "4KiB,2MiB": 3, "2MiB,1GiB": 2} {
		// Clearing R drops the entry, so the measured reference walks to the superpage.
		clearer := reserving(script{placed: promoteAtOnce, tick: func(m policies.Memory, _ uint64) { m.ClearReferenced(0) }})
		got := simulate(t, quads(t, clearer, "os.page_sizes="+sizes, "tiers.dram.size=1GiB", "tiers.pcm.size=2MiB", "trace.warmup=1"), pages(0, 200))
		expect(t, sizes+": entries read", got.TLB.WalkReads, depth)
		expect(t, sizes+": walks to base pages", got.TLB.ByPageSize[0].Misses, 0)
		expect(t, sizes+": walks to superpages", got.TLB.ByPageSize[1].Misses, 1)
	}
}

func TestASuperpageHasOneMBit(t *testing.T) {
	refs := program(load(page(0)), store(page(2)), load(page(0)))
	for name, test := range map[string]struct {
		script script
		writes uint64
	}{
		"written after its promotion": {script{placed: promoteAtOnce}, 4},
		"M cleared":                   {script{placed: promoteAtOnce, tick: onTick(2, func(m policies.Memory) { m.ClearModified(0) })}, 4},
		"written before":              {script{tick: onTick(2, func(m policies.Memory) { m.Blocks().Promote(0) })}, 1},
		"split before the write":      {script{placed: promoteAtOnce, tick: onTick(1, func(m policies.Memory) { m.Blocks().Split(0) })}, 2},
	} {
		earlier, ticks := test.script.tick, 0
		test.script.tick = func(m policies.Memory, periods uint64) {
			if ticks++; earlier != nil {
				earlier(m, periods)
			}
			for offset := 0; ticks == 3 && offset < 4; offset++ {
				if page := m.Blocks().PageAfter(0, offset); m.TierOf(page) != policies.NoTier {
					m.Evict(page)
				}
			}
		}
		got := simulate(t, quads(t, reserving(test.script)), refs)
		expect(t, name+": evictions", got.Evictions, 4)
		expect(t, name+": swap writes", got.Swap.Writes, test.writes)
	}
}

func TestABlockGoesToSwapAndComesBackInOneRequest(t *testing.T) {
	evict := reserving(script{placed: promoteAtOnce, tick: onTick(2, func(m policies.Memory) { m.Evict(0) })})
	refs := program(load(page(0)), store(page(0)), load(page(0)))
	cfg := quads(t, evict, "swap.device=hdd")
	// Only the swap device takes milliseconds: one write of four pages, a read of the faulting page and one of three.
	swap := simulate(t, with(t, cfg, "trace.warmup=1"), refs).TimeByCause.Swap
	expect(t, "swap wait", swap, 3*10e6+(3+2)*27e3)
}

func TestMovingASuperpageCostsAllItsLines(t *testing.T) {
	mover := reserving(script{placed: promoteAtOnce, tick: onTick(2, func(m policies.Memory) { m.Move(0, 1) })})
	got := simulate(t, quads(t, mover, "trace.warmup=1"), pages(0, 0, 3))
	expectTimes(t, got, experiments.TimeByCause{
		Compute: 2, Memory: dramNS + pcmReadNS, Translation: 4 * dramNS,
		Migration: 3000 + 2000 - 1 + 4*linesPerPage*(dramNS+pcmWriteNS),
	})
	expect(t, "pages moved", got.Migrations, 4)
	expect(t, "wear", got.Tiers[1].Wear.TotalLineWrites, 4*linesPerPage)
	expect(t, "shootdowns", got.TLB.Shootdowns, 1)
	expect(t, "frames still in a superpage", got.Superpages.FramesInSuperpages, 4)
}

func TestReservingAroundScatteredPagesCopiesThem(t *testing.T) {
	gather := func(tick uint64) script {
		return script{superpages: true, tick: onTick(tick, func(m policies.Memory) { m.Blocks().Reserve(0, 1, 0) })}
	}
	expect(t, "copies of pages in order", simulate(t, quads(t, gather(2)), pages(0, 1)).Migrations, 0)
	expect(t, "copies of pages out of order", simulate(t, quads(t, gather(2)), pages(1, 0)).Migrations, 2)
}

func TestPreemptionFreesUnusedFramesAndLeavesFragments(t *testing.T) {
	refs := pages(1, 6)
	held := simulate(t, quads(t, reserving(script{}), "tier_order=dram"), refs).Superpages
	if held.FramesReservedUnused != 6 || held.Fragmentation != nil {
		t.Errorf("two reservations give %+v", *held)
	}
	preempt := reserving(script{tick: onTick(2, func(m policies.Memory) { m.Blocks().Preempt(0) })})
	freed := simulate(t, quads(t, preempt, "tier_order=dram", "tiers.dram.size=12pages"), refs).Superpages
	expect(t, "frames still reserved", freed.FramesReservedUnused, 3)
	expect(t, "pre-emptions", freed.Preemptions, 1)
	expect(t, "fragmentation", *freed.Fragmentation, 3.0/7)
}

func TestBasePagesTakeTheRaggedEndOfATierFirst(t *testing.T) {
	var whole bool
	s := script{superpages: true, placed: func(m policies.Memory, _ policies.Fault) { whole = m.Blocks().CanReserve(0, 2) }}
	if simulate(t, quads(t, s, "tiers.dram.size=7pages"), pages(0, 10, 20)); !whole {
		t.Error("three base pages broke the one run of four")
	}
}

func TestPagesFetchedInTheWarmUpAreNotCountedAsUsed(t *testing.T) {
	got := simulate(t, quads(t, reserving(script{placed: promoteAtOnce}), "trace.warmup=1"), pages(0, 1))
	expect(t, "fetched pages used", got.Superpages.FetchedPagesUsed, 0)
	expect(t, "footprint", got.FootprintPages, 2)
}

func TestPageSizesThatCannotWorkAreRefused(t *testing.T) {
	for want, settings := range map[string][]string{
		"12KiB is not a power of two":        {"os.page_sizes=4KiB,12KiB"},
		"must rise from the base page":       {"os.page_sizes=8KiB,4KiB"},
		"which can be at most 2MiB":          {"os.page_sizes=1GiB"},
		"no tier can hold a page of 2MiB":    {"os.page_sizes=4KiB,2MiB"},
		"is not a whole number of 8KiB page": {"os.page_sizes=8KiB,16KiB", "tiers.dram.size=20KiB"},
		"holds fewer than 4294967295":        {"tiers.dram.size=32TiB"},
	} {
		_, err := experiments.Run(t.Context(), quads(t, reserving(script{}), settings...), pages(0))
		if !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestIllegalRequestsAboutBlocks(t *testing.T) {
	for want, do := range map[string]func(policies.Memory){
		"it is part of a block":         func(m policies.Memory) { m.Lift(0) },
		"that is a superpage":           func(m policies.Memory) { m.Blocks().Promote(0); m.Blocks().Preempt(0) },
		"it is in no block":             func(m policies.Memory) { m.Blocks().Preempt(0); m.Blocks().Split(0) },
		"of that size or larger":        func(m policies.Memory) { m.Blocks().Reserve(0, 1, 0) },
		"has no size of order 5":        func(m policies.Memory) { m.Blocks().Head(0, 5) },
		"outside the largest block":     func(m policies.Memory) { m.Blocks().PageAfter(0, 4) },
		"pcm has no free run of its si": func(m policies.Memory) { m.Move(0, 1) },
	} {
		_, err := experiments.Run(t.Context(), quads(t, reserving(script{tick: onTick(1, do)}), "tiers.pcm.size=3pages"), pages(0))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// chaos makes random legal requests of every kind.
type chaos struct {
	memory policies.Memory
	blocks policies.Blocks
	random *rand.Rand
	known  policies.PageID
}

const chaosPolicy = "test-chaos"

func init() {
	definition := policies.Definition[struct{}]{Name: chaosPolicy, Knows: policies.References, Superpages: true}
	policies.Register(definition, func(m policies.Memory, _ struct{}) (policies.Policy, error) {
		return &chaos{memory: m, blocks: m.Blocks(), random: rand.New(rand.NewPCG(m.Seed(), 0))}, nil
	})
}

func (c *chaos) tier() policies.TierID { return policies.TierID(c.random.IntN(len(c.memory.Tiers()))) }

// held returns some page that is resident or in a block.
func (c *chaos) held() policies.PageID {
	for {
		if page := policies.PageID(c.random.IntN(int(c.known) + 1)); c.blocks.BlockOf(page).Tier != policies.NoTier {
			return page
		}
	}
}

func (c *chaos) meddle(page policies.PageID, mayPromote bool) {
	m, block, tier := c.memory, c.blocks.BlockOf(page), c.tier()
	order := c.blocks.Orders()[c.random.IntN(len(c.blocks.Orders()))]
	largest := c.blocks.Orders()[len(c.blocks.Orders())-1]
	for offset := range largest.Pages() {
		c.known = max(c.known, c.blocks.PageAfter(c.blocks.Head(page, largest), offset))
	}
	switch choice, isResident := c.random.IntN(9), m.TierOf(page) != policies.NoTier; {
	case choice <= 1 && order > block.Order:
		c.blocks.Reserve(page, order, tier)
	case choice <= 3 && block.Order > 0 && !block.Promoted && mayPromote:
		c.blocks.Promote(page)
	case choice == 4 && block.Order > 0:
		c.blocks.Split(page)
	case choice == 5 && block.Order > 0 && !block.Promoted:
		c.blocks.Preempt(page)
	case choice == 6 && block.Tier != policies.NoTier && block.Tier != tier && c.blocks.CanReserve(tier, block.Order):
		m.Move(page, tier)
	case choice == 7 && isResident:
		m.ClearReferenced(page)
		m.ClearModified(page)
	case choice == 8 && isResident:
		m.Trap(page, policies.Trap(c.random.IntN(3)))
	}
}

func (c *chaos) Place(f policies.Fault) policies.TierID {
	for c.meddle(f.Page, false); ; c.Reclaim() {
		if block := c.blocks.BlockOf(f.Page); block.Order > 0 {
			return block.Tier
		}
		for tier := range c.memory.Tiers() {
			if c.memory.Free(policies.TierID(tier)) > 0 {
				return policies.TierID(tier)
			}
		}
	}
}

func (c *chaos) Placed(f policies.Fault)   { c.meddle(f.Page, true) }
func (c *chaos) Hit(a policies.Access)     { c.meddle(a.Page, true) }
func (c *chaos) Trapped(a policies.Access) { c.meddle(a.Page, true) }
func (c *chaos) Reclaim()                  { c.memory.Evict(c.held()) }

func (c *chaos) Tick(uint64) {
	if c.known > 0 {
		c.meddle(policies.PageID(c.random.IntN(int(c.known)+1)), true)
	}
}

// A run with steps checks after each reference that no frame is shared or leaked,
// that blocks are aligned and contiguous, and that the TLBs agree with the table.
func TestBlocksSurviveAnySequenceOfRequests(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := &drawer{T: t}
		d.set("os.page_sizes", "4KiB,8KiB,16KiB", "4KiB,16KiB", "4KiB,8KiB,32KiB")
		d.set("tiers.dram.size", "9pages", "16pages", "21pages")
		d.set("seed", "1", "2", "3")
		cfg, traces := with(t, drawSystem(t), append(d.settings, "policy="+chaosPolicy)...), []trace.Source{drawTrace(t)}
		if rapid.Bool().Draw(t, "several processes") {
			cfg, traces = drawProcesses(t, cfg)
		}
		checkBooks(t, tryRandomRun(t, cfg, traces...))
	})
}
