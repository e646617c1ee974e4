package cpu

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// A ticket names one use of a slot. Serial numbers count the uses of all slots, from 1.
type ticket struct {
	serial uint64
	slot   int
}

var noMiss ticket

type slot struct {
	// until is when the slot is free again, or timeline.Never if that is not known yet.
	until  units.Time
	line   units.PhysicalAddress
	serial uint64
}

// A follower is a request whose address comes from a miss. It leaves a span after that has ended.
type follower struct {
	request memory.Request
	after   units.Time
}

// slots bounds the requests that a core has in flight: its misses, or its buffered writes.
type slots struct {
	thread *timeline.Thread
	memory memory.Port
	slots  []slot
	taken  uint64
	next   int
	// awaited is the slot that the thread sleeps on.
	awaited int

	// followers has an entry for each slot, and ended the latest uses whose slots were taken again.
	followers [][]follower
	ended     [64]slot
}

const (
	noSlot  = -1
	anySlot = -2
)

func newSlots(count int, thread *timeline.Thread, port memory.Port) slots {
	return slots{thread: thread, memory: port, slots: make([]slot, count), followers: make([][]follower, count), awaited: noSlot}
}

// take waits for a free slot and holds it until the controller calls Reached.
func (s *slots) take(line units.PhysicalAddress, on timeline.Activity) ticket {
	// Requests mostly end in order, so the slot after the last one taken is the likeliest to be free.
	i, allKnown := s.next, true
	if s.slots[i].until > s.thread.Now() {
		i, allKnown = s.soonest()
	}
	if !allKnown {
		// A request whose end is not known yet may end before any that is.
		s.thread.WakeBy(s.slots[i].until)
		s.sleep(anySlot)
		i, _ = s.soonest()
	}
	taken := &s.slots[i]
	s.thread.StallUntil(taken.until, on)
	s.ended[taken.serial%uint64(len(s.ended))] = *taken
	if s.taken, s.next = s.taken+1, i+1; s.next == len(s.slots) {
		s.next = 0
	}
	*taken = slot{timeline.Never, line, s.taken}
	return ticket{s.taken, i}
}

// soonest returns a free slot, or else the first to become free as far as is known.
func (s *slots) soonest() (best int, certain bool) {
	now, first, last := s.thread.Now(), timeline.Never, units.Time(0)
	for i := range s.slots {
		until := s.slots[i].until
		if until <= now {
			return i, true
		}
		if last = max(last, until); until < first {
			best, first = i, until
		}
	}
	return best, last != timeline.Never
}

// endOf returns when a request reaches its milestone: timeline.Never if that is not known yet, or 0 if it was long ago.
func (s *slots) endOf(t ticket) units.Time {
	if held := &s.slots[t.slot]; held.serial == t.serial {
		return held.until
	}
	if old := &s.ended[t.serial%uint64(len(s.ended))]; old.serial == t.serial {
		return old.until
	}
	return 0
}

// resolve makes an arrival a plain time, if its miss has a known end.
func (s *slots) resolve(a arrival) arrival {
	if !a.awaitsMiss() {
		return a
	}
	if end := s.endOf(a.miss); end != timeline.Never {
		return arrival{at: max(a.at, end.Add(a.after))}
	}
	return a
}

// wait stalls the thread until an arrival.
func (s *slots) wait(a arrival, on timeline.Activity) {
	if a.awaitsMiss() && s.endOf(a.miss) == timeline.Never {
		s.sleep(a.miss.slot)
	}
	s.thread.StallUntil(s.resolve(a).at, on)
}

func (s *slots) sleep(awaited int) {
	s.awaited = awaited
	s.thread.Sleep()
	s.awaited = noSlot
}

// holding returns the request for a line that may still be in flight.
func (s *slots) holding(line units.PhysicalAddress) (ticket, bool) {
	for i := range s.slots {
		if held := &s.slots[i]; held.line == line && held.until > s.thread.Now() {
			return ticket{held.serial, i}, true
		}
	}
	return noMiss, false
}

// submitAt sends a request at an arrival, which may have to wait for one of these slots.
func (s *slots) submitAt(a arrival, request *memory.Request) {
	a = s.resolve(a)
	if request.At = a.at; a.awaitsMiss() {
		s.followers[a.miss.slot] = append(s.followers[a.miss.slot], follower{*request, a.after})
	} else {
		s.memory.Submit(*request)
	}
}

// Reached learns when a slot is free again.
func (s *slots) Reached(tag memory.Tag, at units.Time) {
	s.slots[tag].until = at
	if s.awaited == anySlot || s.awaited == int(tag) {
		s.thread.WakeBy(at)
	}
	if len(s.followers[tag]) == 0 {
		return
	}
	for _, f := range s.followers[tag] {
		f.request.At = max(f.request.At, at.Add(f.after))
		s.memory.Submit(f.request)
	}
	s.followers[tag] = s.followers[tag][:0]
}

func (s *slots) unanswered() (count int) {
	for _, held := range s.slots {
		if held.until == timeline.Never {
			count++
		}
	}
	return count
}
