package commandlog

import (
	"slices"
	"sort"

	"github.com/hmsim/hmsim/units"
)

// A driver puts data on the bus: a rank for a read, and the controller for every write.
type driver struct{ tier, rank int }

var theController = driver{tier: -1}

type burst struct {
	end    mark
	driver driver
}

// useDataBus checks a burst that begins some cycles after the command.
func (c *checker) useDataBus(latency units.Cycles, by driver) {
	ch := c.channel
	gap := units.Cycles(0)
	if ch.burst.driver != by {
		gap = c.timing.RTRS
	}
	rule := Rule("rtrs")
	if c.Cycle+latency < ch.burst.end.cycle {
		rule = DataBus
	}
	c.after(rule, ch.burst.end, gap-latency)
	ch.burst = burst{c.now.plus(latency + c.timing.Burst), by}
	if ch.bus != nil {
		c.useSharedBus(c.Cycle+latency, by)
	}
}

// A sharedBus compares the bursts of tiers in picoseconds, as their clocks differ.
// A log need not have the commands of different channels in order, so it keeps each
// channel's bursts until all the others have passed them.
type sharedBus struct {
	users []*channel
	// bursts holds those of each user, in order.
	bursts [][]timedBurst
}

type timedBurst struct {
	start, end units.Time
	// The tier's own gap runs from before to start, and from end to after.
	before, after units.Time
	driver        driver
	line          uint64
}

func (ch *channel) joinBus(owner *channel) {
	if owner.bus == nil {
		owner.bus = &sharedBus{users: []*channel{owner}, bursts: make([][]timedBurst, 1)}
	}
	ch.bus = owner.bus
	ch.bus.users, ch.bus.bursts = append(ch.bus.users, ch), append(ch.bus.bursts, nil)
}

func (c *checker) useSharedBus(start units.Cycles, by driver) {
	bus, clock, end := c.channel.bus, c.channel.clock, start+c.timing.Burst
	next := timedBurst{
		start: clock.Time(start), before: clock.Time(max(start-c.timing.RTRS, 0)),
		end: clock.Time(end), after: clock.Time(end + c.timing.RTRS), driver: by, line: c.line,
	}
	own := slices.Index(bus.users, c.channel)
	for user, bursts := range bus.bursts {
		if user == own {
			continue
		}
		first := sort.Search(len(bursts), func(i int) bool { return !bursts[i].restsBefore(next) })
		for _, other := range bursts[first:] {
			if next.restsBefore(other) || c.collides(next, other, start) {
				break
			}
		}
	}
	bus.bursts[own] = append(bus.bursts[own], next)
	bus.forget()
}

// restsBefore reports whether the bus rests between two bursts for as long as either tier needs.
func (b timedBurst) restsBefore(next timedBurst) bool {
	return b.after <= next.start && b.end <= next.before
}

// collides judges a burst that is within a gap of another tier's.
func (c *checker) collides(next, other timedBurst, start units.Cycles) bool {
	clock, rule := c.channel.clock, Rule("rtrs")
	if next.start < other.end && other.start < next.end {
		rule = DataBus
	}
	free := clock.Cycle(other.end)
	if next.driver != other.driver {
		free = max(free+c.timing.RTRS, clock.Cycle(other.after))
	} else if rule != DataBus {
		return false
	}
	c.after(rule, mark{free, other.line}, c.Cycle-start)
	return true
}

// forget drops the bursts that no later command of another tier can reach.
func (b *sharedBus) forget() {
	for user, bursts := range b.bursts {
		passed := units.EndOfTime
		for i, other := range b.users {
			if i != user {
				passed = min(passed, other.clock.Time(max(other.last.cycle-other.tier.Timing.RTRS, 0)))
			}
		}
		for len(bursts) > 0 && bursts[0].after <= passed {
			bursts = bursts[1:]
		}
		b.bursts[user] = bursts
	}
}
