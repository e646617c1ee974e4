package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// A swapQueue hands jobs to the swap device in the order of their start. They
// become known in another order, since the core runs ahead of memory.
type swapQueue struct {
	disk  *parts.SwapDisk
	alarm *timeline.Alarm
	ready minHeap[readyJob]
	// pending counts the jobs for the device that it has not had yet, ready or not.
	pending int
	// submitting is above 0 while memory may answer from within a call of ours, whose caller arms the queue.
	submitting int
	// onIdle, if set, is offered the device when it has nothing to do.
	onIdle func(now units.Time)
}

type readyJob struct {
	start units.Time
	id    jobID
}

func (r readyJob) Before(other readyJob) bool {
	return r.start < other.start || (r.start == other.start && r.id < other.id)
}

// arm sets the alarm for the first job that is ready.
func (q *swapQueue) arm() {
	if len(q.ready) > 0 {
		q.alarm.RingBy(q.ready[0].start)
	}
}

// serveSwap gives the device the first job that is ready.
func (j *jobs) serveSwap() {
	q := &j.swap
	id := q.ready.takeFirst().id
	q.pending--
	b := j.at(id)
	var end units.Time
	if b.kind == readDisk {
		end = q.disk.Read(b.time, b.size)
	} else {
		end = q.disk.Write(b.time, b.size)
	}
	b.onDisk = b.onDisk.Add(end - b.time)
	j.finishPart(memory.Tag(id), end)
}

func (j *jobs) ringSwap(now units.Time) {
	q := &j.swap
	for len(q.ready) > 0 && q.ready[0].start <= now {
		j.serveSwap()
	}
	if q.onIdle != nil && q.pending == 0 {
		if idleFrom := q.disk.IdleFrom(); idleFrom > now {
			q.alarm.RingBy(idleFrom)
		} else {
			q.onIdle(now)
		}
	}
	q.arm()
}
