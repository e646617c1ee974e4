package memory

import (
	"slices"

	"github.com/hmsim/hmsim/units"
)

// An idle channel soon does the same in every refresh interval. Once two in a row
// begin alike, the rest of the idle time is a multiplication.

// A period is the state of an idle channel as a refresh of its first rank falls due.
type period struct {
	cycle, lastOfIdle units.Cycles
	phases            []phase
	spent             [][powerStates]units.Cycles
}

// idleActions are those whose ready cycles an idle channel moves.
var idleActions = [...]action{activate, precharge, refresh, powerDown, powerUp}

// A phase is all that decides what an idle rank does next, in cycles from now.
type phase struct {
	state      powerState
	refreshing bool
	due        units.Cycles
	waits      [len(idleActions)]units.Cycles
}

// skipPeriods jumps over whole refresh intervals, but not past the cycle last.
func (ch *channel) skipPeriods(last units.Cycles) {
	interval, before := ch.tier.Device.Timing.REFI, &ch.lastPeriod
	if last-ch.now < interval || ch.controller.log != nil ||
		slices.ContainsFunc(ch.ranks, func(r rank) bool { return r.openBanks > 0 || r.wantedBanks > 0 }) {
		return
	}
	if before.phases == nil {
		before.phases = make([]phase, len(ch.ranks))
		before.spent = make([][powerStates]units.Cycles, len(ch.ranks))
	}
	alike, limit := before.lastOfIdle == last && before.cycle+interval == ch.now, last
	for i := range ch.ranks {
		r := &ch.ranks[i]
		r.account(ch.now)
		now := ch.phaseOf(r)
		alike, before.phases[i] = alike && now == before.phases[i], now
		if ch.tier.powersDown && r.sleepAt > before.cycle {
			limit = min(limit, r.sleepAt)
		}
	}
	if periods := (limit - ch.now) / interval; alike && periods > 0 {
		ch.repeat(periods, interval)
	}
	before.cycle, before.lastOfIdle = ch.now, last
	for i := range ch.ranks {
		before.spent[i] = ch.ranks[i].spent
	}
}

func (ch *channel) phaseOf(r *rank) phase {
	p := phase{state: r.state, refreshing: r.refreshing, due: r.due - ch.now}
	for i, a := range idleActions {
		p.waits[i] = max(ch.ready[ch.tier.rules.slot(a, r.banks[0].group)]-ch.now, 0)
	}
	return p
}

// repeat books the last interval again some times, and moves the channel on by as much.
func (ch *channel) repeat(periods, interval units.Cycles) {
	rules, skipped := &ch.tier.rules, periods*interval
	ch.now += skipped
	ch.tier.books.refreshes += uint64(periods) * uint64(len(ch.ranks))
	for _, a := range idleActions {
		for group := range rules.groups {
			ch.ready[rules.slot(a, group)] += skipped
		}
	}
	for i := range ch.ranks {
		r := &ch.ranks[i]
		for state, earlier := range ch.lastPeriod.spent[i] {
			r.spent[state] += periods * (r.spent[state] - earlier)
		}
		r.since, r.due = ch.now, r.due+skipped
		ch.planRank(r)
	}
}
