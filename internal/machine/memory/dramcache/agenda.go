package dramcache

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/units"
)

// An event is the arrival of a request, or else the end of the stage that its tag names.
type event struct {
	at      units.Time
	serial  uint64
	arrival *request
	tag     memory.Tag
}

func (e event) before(other event) bool {
	return e.at < other.at || e.at == other.at && e.serial < other.serial
}

// events is a min-heap. The calls that container/heap makes through an interface would cost more than the rest of a lookup.
type events []event

// push takes an event whose serial is the highest.
func (h *events) push(e event) {
	*h = append(*h, e)
	all, i := *h, len(*h)-1
	for ; i > 0 && e.at < all[(i-1)/2].at; i = (i - 1) / 2 {
		all[i] = all[(i-1)/2]
	}
	all[i] = e
}

func (h *events) pop() {
	last, rest := (*h)[len(*h)-1], (*h)[:len(*h)-1]
	i := 0
	for child := 1; child < len(rest); child = 2*i + 1 {
		if child+1 < len(rest) && rest[child+1].before(rest[child]) {
			child++
		}
		if last.before(rest[child]) {
			break
		}
		rest[i], i = rest[child], child
	}
	(*h)[i] = last
	*h = rest
}

// An agenda keeps the cache's events behind one alarm.
type agenda struct {
	alarm     memory.Alarm
	events    events
	scheduled uint64
	// now is the time of the latest event, which may be ahead of the engine's.
	now     units.Time
	ringing bool
}

func (a *agenda) schedule(at units.Time, arrival *request, tag memory.Tag) {
	a.scheduled++
	e := event{max(at, a.now), a.scheduled, arrival, tag}
	a.events.push(e)
	if !a.ringing {
		a.alarm.RingBy(e.at)
	}
}

// next takes the first event if nothing else can act before it, and else sets the alarm for it.
func (a *agenda) next(engine units.Time) (first event, due bool) {
	if a.ringing = len(a.events) > 0; !a.ringing {
		return event{}, false
	}
	if first = a.events[0]; first.at > engine && first.at >= a.alarm.Horizon() {
		a.ringing = false
		a.alarm.RingBy(first.at)
		return event{}, false
	}
	a.events.pop()
	a.now = first.at
	return first, true
}

// A link lets a value stand in one queue.
type link[T any] struct{ behind *T }

// A queue is first in, first out, and allocates nothing.
type queue[T any] struct {
	first *T
	last  *link[T]
}

func (q *queue[T]) push(value *T, its *link[T]) {
	if q.first == nil {
		q.first = value
	} else {
		q.last.behind = value
	}
	its.behind, q.last = nil, its
}

// pop takes the link of the first value.
func (q *queue[T]) pop(its *link[T]) { q.first = its.behind }
