package memory

import "github.com/hmsim/hmsim/units"

// shareBuses makes peers of the channels that use one data bus. Each keeps its command bus.
func shareBuses(tiers []*tier) {
	owner := func(t *tier) string {
		if t.SharesBusWith != "" {
			return t.SharesBusWith
		}
		return t.Name
	}
	for _, a := range tiers {
		for _, b := range tiers {
			if a == b || a.SharesBusWith == "" && b.SharesBusWith == "" || owner(a) != owner(b) {
				continue
			}
			for i := range min(len(a.channels), len(b.channels)) {
				a.channels[i].peers = append(a.channels[i].peers, b.channels[i])
			}
		}
	}
}

// claimBus keeps the peers off the bus until the burst of a line, whose command issues
// in a cycle, has ended and both sides have had their gap.
func (ch *channel) claimBus(l *line, cycle units.Cycles) {
	t := ch.tier
	end := cycle + t.toData[l.way] + t.Device.Timing.Burst
	for _, peer := range ch.peers {
		other := peer.tier
		free := max(
			other.clock.Cycle(t.clock.Time(end+t.Device.Timing.RTRS)),
			other.clock.Cycle(t.clock.Time(end))+other.Device.Timing.RTRS)
		// The gap would let a stream keep the bus for ever, so it gives way to an older line.
		if turn := peer.turnOfOlder(l, free); turn != never {
			ch.holdData(t.clock.Cycle(other.clock.Time(turn))+1, [directions]units.Cycles{})
		}
		peer.holdData(free, other.toData)
	}
}

// turnOfOlder returns the first cycle of a command for a line older than l that waits
// for nothing but the bus, which is free from a cycle on.
func (ch *channel) turnOfOlder(l *line, free units.Cycles) units.Cycles {
	turn := never
	for _, c := range ch.candidates {
		if c.action != read && c.action != write {
			continue
		}
		waiting := ch.banks[c.owner()].target
		cycle := max(free-ch.tier.toData[waiting.way], ch.now)
		if waiting.arrivesBefore(l) && max(c.ready, ch.ready[c.slot]) <= cycle {
			turn = min(turn, cycle)
		}
	}
	return turn
}

// holdData keeps back reads and writes until their lead before a cycle.
func (ch *channel) holdData(cycle units.Cycles, lead [directions]units.Cycles) {
	ch.hold(read, 0, ch.tier.rules.groups, cycle-lead[reads])
	ch.hold(write, 0, ch.tier.rules.groups, cycle-lead[writes])
	ch.stale = true
}
