package memory

import (
	"math"

	"github.com/hmsim/hmsim/controller"
)

// A drain decides whether a channel serves reads or writes.
type drain struct {
	// startLevel and stopLevel are the watermarks, in writes.
	startLevel, stopLevel, idleWrites int
	blocksWrites                      bool

	serving direction
	// quota is how many more writes a drain that began at the watermark may serve.
	// If it runs out, readTurn reads go before the next, so that neither side starves.
	forced          bool
	quota, readTurn int
	// voluntary is set during a drain that began for lack of reads, and ends with the next.
	voluntary bool
	// awaitedWrites counts the queued writes whose completion something waits for.
	awaitedWrites int
	// openedReads counts the queued reads whose rows have been opened. They go on in a drain.
	openedReads int
}

func newDrain(o controller.Options) drain {
	// A share such as 0.7 of 10 must not round to the next write.
	const slack = 1e-9
	size := float64(o.WriteQueue)
	start := max(int(math.Ceil(float64(o.DrainStart*size)-slack)), 1)
	stop := min(int(float64(o.DrainStop*size)+slack), start-1)
	return drain{startLevel: start, stopLevel: stop, idleWrites: o.IdleWrites, blocksWrites: o.DrainBlocksWrites}
}

// countDeparture notes a line that leaves the read or write queue.
func (d *drain) countDeparture(l *line) {
	if l.way == reads {
		d.readTurn = max(d.readTurn-1, 0)
		return
	}
	d.quota--
	if l.awaited() {
		d.awaitedWrites--
	}
}

// steer sets the direction to serve, and reports whether it turned.
func (ch *channel) steer() (turned bool) {
	return (ch.queued[writes] > 0 || ch.serving != reads) && ch.steerWrites()
}

func (ch *channel) steerWrites() (turned bool) {
	waiting, before := ch.queued[writes], ch.serving
	switch {
	case !ch.forced:
	case waiting <= ch.stopLevel:
		ch.forced = false
	case ch.quota <= 0:
		ch.forced, ch.readTurn = false, ch.queued[reads]
	}
	if !ch.forced && waiting >= ch.startLevel && ch.readTurn == 0 {
		ch.forced, ch.quota = true, waiting
		ch.voluntary = false
	}
	switch {
	case ch.forced:
	case waiting == 0 || ch.queued[reads] > ch.openedReads:
		ch.voluntary = false
	case ch.fed[reads] > 0:
	case ch.awaitedWrites > 0 || ch.flushing, waiting > ch.idleWrites && ch.fed[writes] == 0:
		ch.voluntary = true
	}
	ch.serving = directionOf(ch.forced || ch.voluntary)
	return ch.serving != before
}
