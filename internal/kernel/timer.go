package kernel

import (
	"math"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/pagetable"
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

// Tick tells the policy of the periods of time that have ended.
func (k *Kernel) Tick() {
	k.catchUp()
	t := &k.timer
	periods := (k.thread.Now()-t.due)/t.period.Time + 1
	t.due = t.due.Add(periods * t.period.Time)
	k.tick(uint64(periods))
}

func (k *Kernel) tick(periods uint64) {
	k.counts.Ticks += periods
	k.timer.ticker.Tick(periods)
	k.returned()
	k.pay()
}

// tickBefore delivers the ticks that passed while a fault waited. They came
// before the faulting reference, so they must not see or clear its marks.
func (k *Kernel) tickBefore(faulting pagetable.PageID) {
	entry := k.table.Entry(faulting)
	hidden := *entry & marks
	if hidden.Has(pagetable.Modified) {
		k.pages[faulting].flags |= dirty
	}
	*entry &^= hidden
	k.Tick()
	if k.pages[faulting].where == resident {
		*entry |= hidden
	}
}
