package commandlog

import (
	"fmt"

	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// The DDR4 standard lets a controller postpone eight refreshes or pull in as many,
// with at most nine intervals between two, and at most 16 in any two intervals.
const (
	longestRefreshGap = 9
	refreshBurst      = 16
)

// upkeep is the refresh and power state of a rank of DRAM.
type upkeep struct {
	// refreshes holds the latest, oldest first.
	refreshes [refreshBurst]mark
	// refreshedTo is the cycle up to which the refreshes so far pay, at an interval each.
	refreshedTo units.Cycles

	asleep          bool
	powerDown, woke mark
}

func (u *upkeep) lastRefresh() mark { return u.refreshes[refreshBurst-1] }

func (c *checker) checkRankIsReady() {
	if c.rank.asleep && c.Kind != parts.PowerUp {
		c.forbid("to a rank that is powered down")
	}
	c.after("rfc", c.rank.lastRefresh(), c.timing.RFC)
	c.after("xp", c.rank.woke, c.timing.XP)
}

func (c *checker) refresh() {
	r := c.rank
	var precharge mark
	open := false
	for g := range r.groups {
		for i := range r.groups[g].banks {
			b := &r.groups[g].banks[i]
			precharge, open = later(precharge, b.precharge), open || b.open
		}
	}
	if open {
		c.forbid("of a rank with a row open")
	}
	c.after("rp", precharge, c.timing.RP)
	c.after(RefreshBurst, r.refreshes[0], 2*c.timing.REFI)
	c.checkRefreshedBy(c.Cycle, c.channel, c.Rank)

	// A late refresh is reported once, and an early one cannot stretch the longest gap.
	r.refreshedTo = max(r.refreshedTo, c.Cycle-longestRefreshGap*c.timing.REFI)
	r.refreshedTo = min(r.refreshedTo+c.timing.REFI, c.Cycle)
	copy(r.refreshes[:], r.refreshes[1:])
	r.refreshes[refreshBurst-1] = c.now
}

func (c *checker) checkRefreshedBy(cycle units.Cycles, ch *channel, rank int) {
	deadline := ch.ranks[rank].refreshedTo + longestRefreshGap*ch.tier.Timing.REFI
	if cycle > deadline {
		what := fmt.Sprintf("the refresh of %s rank %d", ch.name, rank)
		c.report.add(Violation{Line: c.line, Rule: "refi", Short: deadline - cycle, What: what})
	}
}

func (c *checker) powerDown() {
	t, others := c.timing, c.otherGroups()
	c.after("cke", c.rank.woke, t.CKE)
	c.after(ReadToPowerDown, later(c.group.read, others.read), t.CL+t.Burst+1)
	c.after(WriteToPowerDown, later(c.group.write, others.write), c.writeData()+t.WR)
	c.rank.asleep, c.rank.powerDown = true, c.now
}

func (c *checker) powerUp() {
	if !c.rank.asleep {
		c.forbid("of a rank that is awake")
	}
	c.after("cke", c.rank.powerDown, c.timing.CKE)
	c.rank.asleep, c.rank.woke = false, c.now
}
