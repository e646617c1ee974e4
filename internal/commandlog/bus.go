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
	// clear is when another driver may begin.
	clear  units.Time
	driver driver
	line   uint64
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
	next := timedBurst{clock.Time(start), clock.Time(end), clock.Time(end + c.timing.RTRS), by, c.line}
	own := slices.Index(bus.users, c.channel)
	for user, bursts := range bus.bursts {
		if user == own {
			continue
		}
		first := sort.Search(len(bursts), func(i int) bool { return bursts[i].clear > next.start })
		for _, other := range bursts[first:] {
			if other.start >= next.clear || c.collides(next, other, start) {
				break
			}
		}
	}
	bus.bursts[own] = append(bus.bursts[own], next)
	bus.forget()
}

// collides reports a burst that is too near one of another tier.
func (c *checker) collides(next, other timedBurst, start units.Cycles) bool {
	var gap units.Time
	if next.driver != other.driver {
		gap = min(next.clear-next.end, other.clear-other.end)
	}
	if next.start >= other.end+gap || other.start >= next.end+gap {
		return false
	}
	rule := Rule("rtrs")
	if next.start < other.end && other.start < next.end {
		rule = DataBus
	}
	c.after(rule, mark{c.channel.clock.Cycle(other.end + gap), other.line}, c.Cycle-start)
	return true
}

// forget drops the bursts that no later command of another tier can reach.
func (b *sharedBus) forget() {
	for user, bursts := range b.bursts {
		passed := units.EndOfTime
		for i, other := range b.users {
			if i != user {
				passed = min(passed, other.clock.Time(other.last.cycle))
			}
		}
		for len(bursts) > 0 && bursts[0].clear <= passed {
			bursts = bursts[1:]
		}
		b.bursts[user] = bursts
	}
}
