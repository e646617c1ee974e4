package memory

import "github.com/hmsim/hmsim/controller"

// Planning a bank afresh after each change mostly finds what is known already: a miss goes on
// from precharge to activate to access, and a page is a long run of row hits.
// TestShortcutsChangeNoCommand holds these shortcuts equal to plan.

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
	if len(lines) == 0 || lines[0].buffer != b.buffer || lines[0].followsRead || !ch.undisturbed(b) {
		return false
	}
	b.target, b.overtaking = lines[0], false
	ch.replace(b, read+action(ch.serving), transferring)
	return true
}

// planSequel plans a bank that has just closed or opened a row for its target.
func (ch *channel) planSequel(b *bank, next action, level urgency) (planned bool) {
	if planned = ch.undisturbed(b); planned {
		ch.replace(b, next, level)
	}
	return planned
}

// undisturbed reports whether nothing but its lines decides what a bank does next.
func (ch *channel) undisturbed(b *bank) bool {
	return ch.direct && !b.programming && !b.rank.refreshing
}

// replace sets the candidate of a bank whose last one has just issued.
func (ch *channel) replace(b *bank, next action, level urgency) {
	ch.candidates[ch.places[b.index]].set(b.index, next, level, b.ready[next], ch.tier.rules.slot(next, b.group), b.target.order)
}
