package tiering

import (
	"fmt"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

type predictMigrateParameters struct {
	Alpha            float64      `key:"alpha" doc:"weight of the past in a page's write weight W" min:"0" max:"1"`
	MigrateThreshold float64      `key:"migrate_threshold" doc:"a page moves to the first tier when W reaches this, and to the second when -W does" min:"0" max:"1"`
	QueueThreshold   float64      `key:"queue_threshold" doc:"the same for a move to its tier's write queue or read queue" min:"0" max:"1"`
	Base             catalog.Base `key:"base" doc:"the plain policy that picks a fault's victim, as NAME or NAME:key=value/key=value"`
}

// The default base must be registered first, which this package's import of replacement ensures.
func init() {
	catalog.Register(catalog.Definition[predictMigrateParameters]{
		Name:      "predict-migrate",
		Summary:   "moves pages predicted to be written to DRAM, and pages predicted to be read to PCM",
		Source:    "Seok, Park, Park and Park, 2011",
		Knows:     paging.References,
		KnowsWith: func(p predictMigrateParameters) paging.Knowledge { return p.Base.Knows() },
		Defaults:  predictMigrateParameters{Alpha: 0.5, MigrateThreshold: 0.5, QueueThreshold: 0.35, Base: "lru"},
	}, newPredictMigrate)
}

// predictMigrate keeps a moving average W of each page's writes (+1) and reads (-1),
// and moves the page to the tier that suits it. Faults are left to a base policy.
type predictMigrate struct {
	predictMigrateParameters
	*placement.Pooled
	memory paging.Memory
	pages  kit.Table[prediction]
	// queues has a read queue and a write queue for each tier.
	queues [2][2]kit.List
}

// tickingPredictMigrate passes ticks to a base that wants them.
type tickingPredictMigrate struct {
	*predictMigrate
	paging.Ticker
}

type prediction struct {
	weight float64
	tier   paging.TierID
	queue  queueKind
}

type queueKind uint8

const (
	readQueue queueKind = iota
	writeQueue
)

func newPredictMigrate(m paging.Memory, parameters predictMigrateParameters) (paging.Policy, error) {
	if tiers := len(m.Tiers()); tiers != 2 {
		return nil, fmt.Errorf("it moves pages between two tiers, DRAM and PCM, but this memory has %d", tiers)
	}
	base, err := parameters.Base.NewReplacer(placement.WholePool(m))
	if err != nil {
		return nil, fmt.Errorf("base: %w", err)
	}
	pool := placement.NewPooled(m, base)
	p := &predictMigrate{predictMigrateParameters: parameters, Pooled: pool, memory: m}
	pool.Evict = p.drop
	if pool.Area.WantsTicks() {
		return tickingPredictMigrate{p, pool.Area}, nil
	}
	return p, nil
}

func (p *predictMigrate) Placed(f paging.Fault) {
	p.Pooled.Placed(f)
	state := prediction{tier: p.memory.TierOf(f.Page)}
	if !f.Prefetch {
		state.weight = p.weigh(0, f.Write)
		if f.Write {
			state.queue = writeQueue
		}
	}
	p.pages.Set(f.Page, state)
	p.queueOf(state).Push(f.Page)
}

// weigh is the paper's Equation 1.
func (p *predictMigrate) weigh(previous float64, write bool) float64 {
	if write {
		return float64(p.Alpha*previous) + (1 - p.Alpha)
	}
	return float64(p.Alpha*previous) - (1 - p.Alpha)
}

// Hit is the paper's Algorithm 1.
func (p *predictMigrate) Hit(a paging.Access) {
	if p.Area.WantsHits() {
		p.Area.Hit(a)
	}
	state := p.pages.At(a.Page)
	p.queueOf(*state).Remove(a.Page)
	state.weight = p.weigh(state.weight, a.Write)
	switch w := state.weight; {
	case state.tier == pcmTier && w >= p.MigrateThreshold:
		state.tier, state.queue = dramTier, writeQueue
		p.migrate(a.Page, dramTier, readQueue, writeQueue)
	case state.tier == dramTier && w <= -p.MigrateThreshold:
		state.tier, state.queue = pcmTier, readQueue
		p.migrate(a.Page, pcmTier, writeQueue, readQueue)
	case state.queue == readQueue && w >= p.QueueThreshold:
		state.queue = writeQueue
	case state.queue == writeQueue && w <= -p.QueueThreshold:
		state.queue = readQueue
	}
	p.queueOf(*state).Push(a.Page)
}

// migrate moves a page. A full tier drops the bottom of the queue that is out of
// place there, or else of the other: an exchange would cost PCM another write.
func (p *predictMigrate) migrate(page paging.PageID, to paging.TierID, outOfPlace, other queueKind) {
	if p.memory.Free(to) == 0 {
		queue := &p.queues[to][outOfPlace]
		if queue.Len() == 0 {
			queue = &p.queues[to][other]
		}
		victim := queue.Oldest()
		p.Area.Remove(victim)
		p.drop(victim)
	}
	p.memory.Move(page, to)
}

func (p *predictMigrate) drop(page paging.PageID) {
	p.queueOf(p.pages.Get(page)).Remove(page)
	p.memory.Evict(page)
}

func (p *predictMigrate) queueOf(state prediction) *kit.List {
	return &p.queues[state.tier][state.queue]
}

// Annotate gives W and the page's queue, then what the base has to say.
func (p *predictMigrate) Annotate(page paging.PageID) string {
	state := p.pages.Get(page)
	text := fmt.Sprintf("%+.2f%c", state.weight, "rw"[state.queue])
	if base := p.Pooled.Annotate(page); base != "" {
		text += " " + base
	}
	return text
}
