package cpu

import (
	"math/bits"

	"github.com/hmsim/hmsim/units"
)

// An arrival is when some data is there: at a time, and no sooner than a span after a miss has ended.
// The core runs ahead of memory, so that end may not be known yet.
type arrival struct {
	at, after units.Time
	miss      ticket
}

func (a arrival) awaitsMiss() bool { return a.miss != noMiss }

// plus returns the arrival of what takes a span, and begins with this one, but not before a time.
func (a arrival) plus(span, notBefore units.Time) arrival {
	return arrival{max(a.at, notBefore).Add(span), a.after.Add(span), a.miss}
}

// and returns the arrival of two things. Of two misses it keeps the later to issue.
func (a arrival) and(other arrival) arrival {
	if other.miss.serial > a.miss.serial {
		a.miss, a.after = other.miss, other.after
	}
	a.at = max(a.at, other.at)
	return a
}

// A dataflow remembers when the data of recent references arrives, for those that take their address from it.
type dataflow struct {
	// address is that of the reference in progress. It is zero without a dependence.
	address arrival
	// results is a ring that is empty unless some trace has dependences, and latest counts the references.
	results []arrival
	latest  uint
}

// newDataflow has room for a window of instructions with several references each. An older load has retired.
func newDataflow(window int) dataflow {
	return dataflow{results: make([]arrival, 1<<bits.Len(uint(4*window+63)))}
}

func (d *dataflow) result(reference uint) *arrival {
	return &d.results[reference&uint(len(d.results)-1)]
}

// begin comes before each reference of a trace with dependences. Those of another process may lie
// between it and its load, but a context switch waits for all loads, so a wrong one has arrived too.
func (d *dataflow) begin(dependsOn uint16, misses *slots) {
	d.latest++
	if d.address = (arrival{}); dependsOn != 0 && int(dependsOn) < len(d.results) {
		d.address = misses.resolve(*d.result(d.latest - uint(dependsOn)))
	}
	*d.result(d.latest) = arrival{}
}

// loaded notes the arrival of one line of the reference in progress.
func (d *dataflow) loaded(line arrival) {
	result := d.result(d.latest)
	*result = result.and(line)
}
