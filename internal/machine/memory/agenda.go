package memory

import (
	"math"
	"slices"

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
	// candidates has those of banks, and places gives each bank's index in it, or -1.
	candidates []candidate
	places     []int32
	// upkeep has those of ranks. Most are a refresh far ahead: none is ready before upkeepReady.
	upkeep      []candidate
	upkeepReady units.Cycles
	// first is the order that wins ties. Orders count on from it, and wrap.
	first      uint64
	roundRobin bool

	// best is the candidate to go next, in bestCycle, unless stale is set.
	best      *candidate
	bestCycle units.Cycles
	stale     bool
}

func newAgenda(scheduler controller.Scheduler, banks, ranks int) agenda {
	return agenda{
		places: slices.Repeat([]int32{-1}, banks), upkeep: slices.Repeat([]candidate{{ready: never}}, ranks), upkeepReady: never,
		roundRobin: scheduler == controller.RoundRobin, stale: true,
	}
}

func (c *candidate) set(owner int, next action, level urgency, ready units.Cycles, slot int, order uint64) {
	c.action, c.ready, c.slot = next, ready, int32(slot)
	c.order, c.standing = order<<orderShift, uint64(level)<<urgencyShift|uint64(owner)
}

// propose sets a bank's candidate.
func (a *agenda) propose(bank int, next action, level urgency, ready units.Cycles, slot int, order uint64) {
	a.stale = true
	if a.places[bank] < 0 {
		a.places[bank] = int32(len(a.candidates))
		a.candidates = append(a.candidates, candidate{})
	}
	a.candidates[a.places[bank]].set(bank, next, level, ready, slot, order)
}

func (a *agenda) withdraw(bank int) {
	place, last := a.places[bank], len(a.candidates)-1
	if place < 0 {
		return
	}
	a.candidates[place] = a.candidates[last]
	a.places[a.candidates[place].owner()] = place
	a.candidates, a.places[bank], a.stale = a.candidates[:last], -1, true
}

// proposeUpkeep sets a rank's candidate. A rank that has none is never ready.
func (a *agenda) proposeUpkeep(rank int, next action, level urgency, ready units.Cycles, slot int) {
	a.upkeep[rank].set(len(a.places)+rank, next, level, ready, slot, 0)
	a.stale, a.upkeepReady = true, never
	for i := range a.upkeep {
		a.upkeepReady = min(a.upkeepReady, a.upkeep[i].ready)
	}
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
	switch len(ch.candidates) {
	case 0:
	case 1:
		ch.best = &ch.candidates[0]
		ch.bestCycle = ch.cycleOf(ch.best)
	default:
		key := ch.leastKey(ch.candidates)
		ch.best = &ch.candidates[ch.places[key&ownerMask]]
		// The key has the cycle sooner than the candidate does, unless its wait was cut short.
		if ch.bestCycle = ch.now + units.Cycles(key>>waitShift); key>>waitShift == maxWait {
			ch.bestCycle = ch.cycleOf(ch.best)
		}
	}
	if ch.upkeepReady <= min(ch.bestCycle, never-1) {
		ch.pickAmongAll()
	}
}

func (ch *channel) pickAmongAll() {
	owner := int(min(ch.leastKey(ch.candidates), ch.leastKey(ch.upkeep)) & ownerMask)
	if rank := owner - len(ch.places); rank >= 0 {
		ch.best = &ch.upkeep[rank]
		ch.bestCycle = ch.cycleOf(ch.best)
	}
}

func (ch *channel) cycleOf(c *candidate) units.Cycles { return max(c.ready, ch.ready[c.slot], ch.now) }

// leastKey is the simulator's hottest loop. Inlined, its minima would become
// unpredictable branches, because the caller uses the result as an index.
//
//go:noinline
func (ch *channel) leastKey(candidates []candidate) uint64 {
	ready, now, first := ch.ready, ch.now, ch.first<<orderShift
	least := uint64(math.MaxUint64)
	for i := range candidates {
		c := &candidates[i]
		wait := min(max(c.ready, ready[c.slot], now)-now, maxWait)
		least = min(least, uint64(wait)<<waitShift|c.standing|(c.order-first)&orderMask)
	}
	return least
}
