package controller

import (
	"math"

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

// A candidate's sort key has, from the top, its wait, its urgency and its order.
const (
	orderBits = 33
	orderMask = 1<<orderBits - 1
	waitShift = orderBits + 3
	maxWait   = 1<<(64-waitShift) - 1
)

// A candidate is the next action of a bank or a rank.
type candidate struct {
	// ready is the first cycle that its owner allows. Its slot may allow only a later one.
	ready units.Cycles
	// order breaks ties: the age of its line, or under round robin its bank.
	order uint64
	slot  int32
	// owner numbers the banks, then the ranks.
	owner   int32
	urgency urgency
	action  action
}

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

func newAgenda(scheduler Scheduler, owners int) agenda {
	a := agenda{places: make([]int32, owners), roundRobin: scheduler == RoundRobin, stale: true}
	for i := range a.places {
		a.places[i] = -1
	}
	return a
}

// candidateOf returns the owner's candidate for filling in, and adds it if need be.
func (a *agenda) candidateOf(owner int) *candidate {
	a.stale = true
	if a.places[owner] < 0 {
		a.places[owner] = int32(len(a.candidates))
		a.candidates = append(a.candidates, candidate{owner: int32(owner)})
	}
	return &a.candidates[a.places[owner]]
}

func (a *agenda) withdraw(owner int) {
	place, last := a.places[owner], len(a.candidates)-1
	if place < 0 {
		return
	}
	a.candidates[place] = a.candidates[last]
	a.places[a.candidates[place].owner] = place
	a.candidates, a.places[owner], a.stale = a.candidates[:last], -1, true
}

// nextCycle returns when the best candidate can go.
func (ch *channel) nextCycle() units.Cycles {
	if ch.stale {
		ch.pick()
	}
	return ch.bestCycle
}

// pick is the simulator's hottest loop, so it compares one key and does not branch.
func (ch *channel) pick() {
	ch.stale, ch.bestCycle = false, never
	if len(ch.candidates) == 0 {
		return
	}
	candidates, ready, now, first := ch.candidates, ch.ready, ch.now, ch.first
	best, least := 0, uint64(math.MaxUint64)
	for i := range candidates {
		c := &candidates[i]
		wait := min(max(c.ready, ready[c.slot], now)-now, maxWait)
		key := uint64(wait)<<waitShift | uint64(c.urgency)<<orderBits | (c.order-first)&orderMask
		if key < least {
			best = i
		}
		least = min(least, key)
	}
	c := &candidates[best]
	ch.best, ch.bestCycle = best, max(c.ready, ready[c.slot], now)
}
