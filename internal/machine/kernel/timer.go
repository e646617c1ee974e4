package kernel

import (
	"math"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// A timer paces a policy's ticks, by time or by references.
type timer struct {
	ticker policies.Ticker
	period config.Interval
	due    units.Time
	// referencesLeft counts down to the next tick.
	referencesLeft uint64
	calls          uint64
}

func newTimer(policy policies.Policy, period config.Interval) timer {
	t := timer{period: period, due: timeline.Never, referencesLeft: math.MaxUint64}
	switch t.ticker, _ = policy.(policies.Ticker); {
	case t.ticker == nil:
	case period.Time > 0:
		t.due = period.Time
	default:
		t.referencesLeft = period.References
	}
	return t
}

// Ticks reports whether the policy uses the timer.
func (k *Kernel) Ticks() bool { return k.timer.ticker != nil }

func (k *Kernel) tickIsDue() bool { return k.thread.Now() >= k.timer.due }

// tickByTime tells the policy of the periods that have ended.
func (k *Kernel) tickByTime() {
	t := &k.timer
	periods := (k.thread.Now()-t.due)/t.period.Time + 1
	t.due = t.due.Add(periods * t.period.Time)
	k.updateDue()
	k.tick(uint64(periods))
}

func (k *Kernel) tick(periods uint64) {
	k.counts.Ticks += periods
	k.timer.calls++
	k.timer.ticker.Tick(periods)
	k.returned()
	k.pay()
}
