package memory

import "github.com/hmsim/hmsim/units"

type bank struct {
	// index and group count across the channel.
	index, group int
	rank         *rank

	// queue has its share of the channel's queues, and fed its own queue, oldest first.
	queue [directions][]*line
	fed   []*line
	// These are the arrays in which they lie.
	room    [directions][]*line
	fedRoom []*line

	open   bool
	buffer uint64
	// opener is the line for which the row was opened, until it is served.
	opener *line
	// target is the line that the bank's candidate works for, if any.
	target *line
	// overtakes counts the hits on this row that passed an older line; target is one if overtaking.
	overtakes  int
	overtaking bool
	// wanted is set if the bank has work, and busy if that cannot be left to be caught up.
	wanted, busy bool

	ready [actions]units.Cycles
	cells
}

// plan works out a bank's candidate after any change to the bank.
func (ch *channel) plan(b *bank) {
	b.target = ch.choose(b)
	next := ch.nextAction(b)
	var ready units.Cycles
	if b.programming {
		next, ready = ch.whileProgramming(b, next)
	}
	ch.setDemand(b, next != nothing, next != nothing && (next != precharge || b.target != nil))

	level := preparing
	switch r := b.rank; {
	case r.asleep:
		next = nothing
	case r.refreshing && b.opener == nil:
		next, b.target, level = nothing, nil, refreshing
		if b.open {
			next = precharge
		}
	case r.refreshing:
		level = refreshing
	case next == finish:
		level = event
	case next == pause:
		level = punctual
	case (next == read || next == write) && !ch.roundRobin:
		level = transferring
	}
	if next == nothing {
		ch.withdraw(b.index)
		return
	}
	order := ch.lastOrder
	if ch.roundRobin {
		order = uint64(b.index)
	} else if b.target != nil {
		order = b.target.order
	}
	ch.propose(b.index, next, level, max(ready, b.ready[next]), ch.tier.rules.slot(next, b.group), order)
}

// choose returns the line that a bank should serve next.
func (ch *channel) choose(b *bank) *line {
	b.overtaking = false
	if b.opener != nil {
		return b.opener
	}
	lines := ch.eligible(b)
	if len(lines) == 0 || ch.inOrder && b != ch.head {
		return nil
	}
	chosen := lines[0]
	if b.open && chosen.buffer != b.buffer && !ch.inOrder && b.overtakes < ch.tier.Options.StarvationCap {
		if hit := b.firstHit(lines); hit != nil {
			chosen, b.overtaking = hit, true
		}
	}
	return b.readBefore(chosen)
}

func (b *bank) firstHit(lines []*line) *line {
	for _, l := range lines {
		if l.buffer == b.buffer {
			return l
		}
	}
	return nil
}

// readBefore returns the read that must go ahead of a write, or else the line itself.
// Any queued read of its line is older, since younger ones are forwarded.
func (b *bank) readBefore(l *line) *line {
	if l.followsRead {
		if older := find(b.queue[reads], l.number); older != nil {
			return older
		}
	}
	return l
}

// nextAction returns the next step towards the bank's target, or of tidying up without one.
func (ch *channel) nextAction(b *bank) action {
	switch l := b.target; {
	case l == nil && !ch.shouldClose(b):
		if ch.flushing && len(b.dirty) > 0 && b.empty() {
			return program
		}
		return nothing
	case !b.open:
		return activate
	case l != nil && l.buffer == b.buffer:
		return read + action(l.way)
	case len(b.dirty) > 0:
		return program
	}
	return precharge
}

func (ch *channel) shouldClose(b *bank) bool {
	return b.open && ch.tier.closesRows &&
		b.firstHit(b.queue[reads]) == nil && b.firstHit(b.queue[writes]) == nil && b.firstHit(b.fed) == nil
}

func (b *bank) empty() bool { return len(b.queue[reads])+len(b.queue[writes])+len(b.fed) == 0 }

func (ch *channel) setDemand(b *bank, wanted, busy bool) {
	if b.busy != busy {
		b.busy = busy
		ch.busyBanks += change(busy)
	}
	if b.wanted != wanted {
		b.wanted = wanted
		b.rank.wantedBanks += change(wanted)
		if ch.tier.powersDown {
			ch.planRank(b.rank)
		}
	}
}

// change is what a count gains when one of the things counted becomes true or false.
func change(to bool) int {
	if to {
		return 1
	}
	return -1
}

// serveBank carries out a bank's candidate in the current cycle.
func (ch *channel) serveBank(b *bank, a action) {
	l := b.target
	if l != nil && l.started == 0 && a != finish && a != pause && a != resume {
		l.started = ch.now
	}
	if ch.roundRobin {
		ch.first = uint64(b.index + 1)
	}
	switch a {
	case activate:
		b.open, b.buffer, b.opener, b.overtakes = true, l.buffer, l, 0
		ch.tier.books.activates++
		ch.countOpen(b.rank, 1, ch.issue(a, b, b.buffer))
		if l.way == reads && ch.bankQueue == 0 {
			ch.openedReads++
			if turned := ch.steer(); turned || !ch.planSequel(b, read, transferring) {
				ch.follow(b, turned)
			}
			return
		}
		if ch.planSequel(b, read+action(l.way), transferring) {
			return
		}
	case precharge:
		b.open = false
		if ch.countOpen(b.rank, -1, ch.issue(a, b, b.buffer)); l != nil && ch.planSequel(b, activate, preparing) {
			return
		}
	case read, write:
		ch.access(b, l, a)
		return
	default:
		ch.serveCells(b, a)
	}
	ch.plan(b)
}

// access moves a line's data.
func (ch *channel) access(b *bank, l *line, a action) {
	t := ch.tier
	cycle := ch.issue(a, b, l.number)
	done := cycle + t.toDone[l.way]
	t.books.moved[l.way][l.cause]++
	if b.opener == nil {
		t.books.rowHits++
	} else if l.way == reads && ch.bankQueue == 0 {
		ch.openedReads--
	}
	if b.overtaking {
		b.overtakes++
	}
	b.opener, b.rank.sleepAt = nil, done+t.powerDownAfter
	if len(ch.peers) > 0 {
		ch.claimBus(l, cycle)
	}
	final := ch.accessCells(b, l, done)
	ch.retire(b, l)
	if final {
		ch.controller.complete(t, l, done)
	}
}
