package memory

import "github.com/hmsim/hmsim/controller"

// Page copies and fills are long runs of row hits, in which planning a bank afresh for each
// line finds what is known already. TestShortcutsChangeNoCommand holds these equal to plan.

// takesShortcuts names the schedulers that serve a bank's oldest line first if it is a hit, and
// among banks the oldest line. Any other takes the general path.
func takesShortcuts(o controller.Options) bool {
	return o.Scheduler == controller.FRFCFS && o.BankQueue == 0
}

// keepsCandidate reports whether a bank's candidate stands after a line has joined its queue.
// Only a hit can go ahead of the target, and only if that is none.
func (ch *channel) keepsCandidate(b *bank, joined *line) bool {
	if !ch.direct || b.target == nil || b.programming || joined.buffer == b.buffer && b.target.buffer != b.buffer {
		return false
	}
	// The orders have moved on by one, which matters if that of the best has wrapped.
	ch.stale = ch.stale || (ch.best.order-ch.first<<orderShift)&orderMask == orderMask
	return true
}

// planNextHit plans a bank that has just served a line, if its oldest is one more hit.
func (ch *channel) planNextHit(b *bank) (planned bool) {
	lines := b.queue[ch.serving]
	if !ch.direct || len(lines) == 0 || b.programming || b.rank.refreshing {
		return false
	}
	l := lines[0]
	if l.buffer != b.buffer || l.followsRead {
		return false
	}
	next := read + action(l.way)
	b.target, b.overtaking = l, false
	ch.candidates[ch.places[b.index]].set(b.index, next, transferring, b.ready[next], ch.tier.rules.slot(next, b.group), l.order)
	return true
}
