package memory

import (
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

type rank struct {
	index int
	banks []bank
	// windows holds when the windows of its last four activates end.
	windows      [4]units.Cycles
	oldestWindow uint8

	openBanks, wantedBanks int
	// due is the cycle of the next refresh. refreshing is set from then until it issues.
	due        units.Cycles
	refreshing bool
	// sleepAt is when it will have been idle long enough to power down.
	sleepAt units.Cycles
	asleep  bool

	residency
}

// A powerState indexes a rank's time by what it draws.
type powerState uint8

const (
	closedState powerState = iota
	openState
	closedDownState
	openDownState
	powerStates
)

// residency counts a rank's cycles in each state since the last Reset.
type residency struct {
	state powerState
	since units.Cycles
	spent [powerStates]units.Cycles
	// leadIn is the time from the Reset to the clock's next edge.
	leadIn [powerStates]units.Time
}

func (ch *channel) initRank(index int, banks []bank) {
	r, t := &ch.ranks[index], ch.tier
	*r = rank{index: index, banks: banks, sleepAt: t.powerDownAfter}
	if t.Device.Kind == devices.DRAM {
		// The ranks take turns, evenly spaced.
		r.due = t.Device.Timing.REFI * units.Cycles(index+1) / units.Cycles(len(ch.ranks))
		ch.planRank(r)
	}
}

// planRank works out the candidate of a rank of DRAM after any change to the rank.
func (ch *channel) planRank(r *rank) {
	rules, group := &ch.tier.rules, r.banks[0].group
	next, level, ready := refreshDue, event, r.due
	switch {
	case r.asleep && (r.refreshing || r.wantedBanks > 0):
		next, level, ready = powerUp, punctual, 0
	case r.asleep:
	case r.refreshing && r.openBanks > 0:
		next, level, ready = nothing, resting, never
	case r.refreshing:
		next, level, ready = refresh, refreshing, 0
	case ch.tier.powersDown && r.wantedBanks == 0 &&
		max(r.sleepAt, ch.ready[rules.slot(powerDown, group)], ch.now) < r.due:
		next, level, ready = powerDown, resting, r.sleepAt
	}
	ch.proposeUpkeep(r.index, next, level, ready, rules.slot(next, group))
}

// serveRank carries out a rank's candidate. The channel is working through to the cycle last.
func (ch *channel) serveRank(r *rank, a action, last units.Cycles) {
	switch a {
	case refreshDue:
		if r.index == 0 {
			ch.skipPeriods(last)
		}
		r.refreshing = true
	case refresh:
		ch.issue(a, &r.banks[0], 0)
		ch.tier.books.refreshes++
		r.refreshing, r.due = false, r.due+ch.tier.Device.Timing.REFI
	default:
		r.asleep = a == powerDown
		r.account(ch.issue(a, &r.banks[0], 0))
	}
	if r.openBanks > 0 || r.wantedBanks > 0 {
		for i := range r.banks {
			if b := &r.banks[i]; b.open || b.wanted {
				ch.plan(b)
			}
		}
	}
	ch.planRank(r)
}

// countOpen notes a row that opens or closes in a cycle.
func (ch *channel) countOpen(r *rank, change int, cycle units.Cycles) {
	r.openBanks += change
	r.account(cycle)
	if r.refreshing {
		ch.planRank(r)
	}
}

// account books the cycles so far to the old state, and enters the present one.
func (r *rank) account(cycle units.Cycles) {
	r.spent[r.state] += cycle - r.since
	r.since, r.state = cycle, closedState
	if r.openBanks > 0 {
		r.state = openState
	}
	if r.asleep {
		r.state += closedDownState
	}
}

func (ch *channel) restartResidency(at units.Time) {
	clock := ch.tier.clock
	edge := clock.Cycle(at)
	for i := range ch.ranks {
		r := &ch.ranks[i]
		r.residency = residency{state: r.state, since: edge}
		r.leadIn[r.state] = clock.Time(edge) - at
	}
}

func (ch *channel) addResidency(a *parts.Activity, end units.Time) {
	totals := residencies(a)
	for i := range ch.ranks {
		r := &ch.ranks[i]
		// The present state gets the rest, so that the parts add up to the span exactly.
		rest := (end - ch.controller.since).Nanoseconds()
		for state, total := range totals {
			if powerState(state) != r.state {
				spent := ch.tier.clock.Nanoseconds(float64(r.spent[state])) + r.leadIn[state].Nanoseconds()
				*total += spent
				rest -= spent
			}
		}
		*totals[r.state] += max(rest, 0)
		a.Ranks++
	}
}

func residencies(a *parts.Activity) [powerStates]*float64 {
	return [...]*float64{&a.Closed, &a.Open, &a.ClosedDown, &a.OpenDown}
}
