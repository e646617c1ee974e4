package dramcache

import (
	"container/heap"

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

// events is a heap. Push and Pop only resize it, as boxing an event would allocate.
type events []event

func (e events) Len() int      { return len(e) }
func (e events) Swap(i, j int) { e[i], e[j] = e[j], e[i] }
func (e *events) Push(any)     {}

func (e *events) Pop() any {
	*e = (*e)[:len(*e)-1]
	return nil
}

func (e events) Less(i, j int) bool {
	return e[i].at < e[j].at || (e[i].at == e[j].at && e[i].serial < e[j].serial)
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

func (a *agenda) schedule(e event) {
	a.scheduled++
	e.at, e.serial = max(e.at, a.now), a.scheduled
	a.events = append(a.events, e)
	heap.Push(&a.events, nil)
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
	heap.Pop(&a.events)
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
