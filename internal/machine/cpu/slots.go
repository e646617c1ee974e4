package cpu

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// A ticket names one use of a slot.
type ticket struct {
	slot   int32
	serial uint32
}

type slot struct {
	// until is when the slot is free again, or timeline.Never if that is not known yet.
	until  units.Time
	line   units.PhysicalAddress
	serial uint32
}

// slots bounds the requests that a core has in flight: its misses, or its buffered writes.
type slots struct {
	thread *timeline.Thread
	slots  []slot
	// awaited is the slot that the thread sleeps on.
	awaited int32
}

const (
	noSlot  = -1
	anySlot = -2
)

func newSlots(count int, thread *timeline.Thread) slots {
	return slots{thread: thread, slots: make([]slot, count), awaited: noSlot}
}

// take waits for a free slot and holds it until the controller calls Reached.
func (s *slots) take(line units.PhysicalAddress, on timeline.Activity) ticket {
	i, allKnown := s.soonest()
	if !allKnown {
		// A request whose end is not known yet may end before any that is.
		s.thread.WakeBy(s.slots[i].until)
		s.sleep(anySlot)
		i, _ = s.soonest()
	}
	taken := &s.slots[i]
	s.thread.StallUntil(taken.until, on)
	taken.until, taken.line = timeline.Never, line
	taken.serial++
	return ticket{int32(i), taken.serial}
}

// soonest returns a free slot, or else the first to become free as far as is known.
func (s *slots) soonest() (best int, certain bool) {
	now, certain := s.thread.Now(), true
	for i := range s.slots {
		until := s.slots[i].until
		if until <= now {
			return i, true
		}
		if until < s.slots[best].until {
			best = i
		}
		certain = certain && until != timeline.Never
	}
	return best, certain
}

// wait stalls the thread until a request has reached its milestone.
func (s *slots) wait(t ticket, on timeline.Activity) {
	held := &s.slots[t.slot]
	if held.serial != t.serial {
		return
	}
	if held.until == timeline.Never {
		s.sleep(t.slot)
	}
	s.thread.StallUntil(held.until, on)
}

func (s *slots) sleep(awaited int32) {
	s.awaited = awaited
	s.thread.Sleep()
	s.awaited = noSlot
}

// holding returns the request for a line that may still be in flight.
func (s *slots) holding(line units.PhysicalAddress) (ticket, bool) {
	for i, held := range s.slots {
		if held.line == line && held.until > s.thread.Now() {
			return ticket{int32(i), held.serial}, true
		}
	}
	return ticket{}, false
}

// Reached learns when a slot is free again.
func (s *slots) Reached(tag memory.Tag, at units.Time) {
	s.slots[tag].until = at
	if s.awaited == anySlot || s.awaited == int32(tag) {
		s.thread.WakeBy(at)
	}
}

func (s *slots) unanswered() (count int) {
	for _, held := range s.slots {
		if held.until == timeline.Never {
			count++
		}
	}
	return count
}
