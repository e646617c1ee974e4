package memory

import (
	"math"

	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/units"
)

// An urgency orders the candidates that are ready in the same cycle, lowest first.
type urgency uint8

const (
	event urgency = iota
	// punctual commands are late if they miss their cycle.
	punctual
	refreshing
	transferring
	preparing
	resting
)

// A candidate's sort key has, from the top, its wait, urgency, order and owner. The order
// wraps, so it ranks lines rightly however long the run, unless one waits for 2^20 others.
const (
	orderShift   = 15
	urgencyShift = orderShift + 20
	waitShift    = urgencyShift + 3

	ownerMask = 1<<orderShift - 1
	orderMask = 1<<urgencyShift - 1 - ownerMask
	maxWait   = 1<<(64-waitShift) - 1
)

// A candidate is the next action of a bank or a rank.
type candidate struct {
	// ready is the first cycle that its owner allows. Its slot may allow only a later one.
	ready units.Cycles
	// order is the age of its line, or under round robin its bank. Like standing,
	// which holds its urgency and owner, it is shifted into its place in the key.
	order, standing uint64
	slot            int32
	action          action
}

// owner numbers the banks, then the ranks.
func (c *candidate) owner() int { return int(c.standing & ownerMask) }

// An agenda holds the candidates of a channel. Each is worked out again only when its owner changes.
type agenda struct {
	candidates []candidate
	// places gives each owner's index in candidates, or -1.
	places []int32
	// first is the order that wins ties. Orders count on from it, and wrap.
	first      uint64
	roundRobin bool

	// best is the candidate to go next, in bestCycle, unless stale is set.
	best      int
	bestCycle units.Cycles
	stale     bool
}

func newAgenda(scheduler controller.Scheduler, owners int) agenda {
	a := agenda{places: make([]int32, owners), roundRobin: scheduler == controller.RoundRobin, stale: true}
	for i := range a.places {
		a.places[i] = -1
	}
	return a
}

// propose sets an owner's candidate.
func (a *agenda) propose(owner int, next action, level urgency, ready units.Cycles, slot int, order uint64) {
	a.stale = true
	if a.places[owner] < 0 {
		a.places[owner] = int32(len(a.candidates))
		a.candidates = append(a.candidates, candidate{})
	}
	c := &a.candidates[a.places[owner]]
	c.action, c.ready, c.slot = next, ready, int32(slot)
	c.order, c.standing = order<<orderShift, uint64(level)<<urgencyShift|uint64(owner)
}

func (a *agenda) withdraw(owner int) {
	place, last := a.places[owner], len(a.candidates)-1
	if place < 0 {
		return
	}
	a.candidates[place] = a.candidates[last]
	a.places[a.candidates[place].owner()] = place
	a.candidates, a.places[owner], a.stale = a.candidates[:last], -1, true
}

// nextCycle returns when the best candidate can go.
func (ch *channel) nextCycle() units.Cycles {
	if ch.stale {
		ch.pick()
	}
	return ch.bestCycle
}

func (ch *channel) pick() {
	ch.stale, ch.bestCycle = false, never
	if len(ch.candidates) > 0 {
		ch.best = int(ch.places[leastKey(ch.candidates, ch.ready, ch.now, ch.first<<orderShift)&ownerMask])
		c := &ch.candidates[ch.best]
		ch.bestCycle = max(c.ready, ch.ready[c.slot], ch.now)
	}
}

// leastKey is the simulator's hottest loop. Inlined, its minima would become
// unpredictable branches, because the caller uses the result as an index.
//
//go:noinline
func leastKey(candidates []candidate, ready []units.Cycles, now units.Cycles, first uint64) uint64 {
	least := uint64(math.MaxUint64)
	for _, c := range candidates {
		wait := min(max(c.ready, ready[c.slot], now)-now, maxWait)
		least = min(least, uint64(wait)<<waitShift|c.standing|(c.order-first)&orderMask)
	}
	return least
}
