package jobs

import (
	"github.com/hmsim/hmsim/internal/base/minheap"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// A diskQueue hands jobs to the swap device in the order of their start. They
// become known in another order, since the core runs ahead of memory.
type diskQueue struct {
	device *parts.SwapDisk
	alarm  *timeline.Alarm
	ready  minheap.Heap[readyJob]
	// pending counts the jobs for the device that it has not had yet, ready or not.
	pending int
	// submitting is above 0 while memory may answer from within a call of ours, whose caller arms the queue.
	submitting int
	// onIdle, if set, is offered the device when it has nothing to do.
	onIdle func(now units.Time)
}

type readyJob struct {
	start units.Time
	id    ID
}

func (r readyJob) Before(other readyJob) bool {
	return r.start < other.start || (r.start == other.start && r.id < other.id)
}

// Arm makes sure that the swap device gets the jobs that were started.
func (j *Runner) Arm() { j.disk.arm() }

// OnIdle names who is offered the swap device whenever it has nothing to do, or nil for no one.
func (j *Runner) OnIdle(use func(now units.Time)) { j.disk.onIdle = use }

// OfferBy has the swap device offered at a time or before, if it is idle then.
func (j *Runner) OfferBy(at units.Time) { j.disk.alarm.RingBy(at) }

// NextOffer returns the earliest time at which the swap device may be offered.
func (j *Runner) NextOffer() units.Time { return j.disk.alarm.Next() }

// arm sets the alarm for the first job that is ready.
func (q *diskQueue) arm() {
	if len(q.ready) > 0 {
		q.alarm.RingBy(q.ready[0].start)
	}
}

// serveDisk gives the device the first job that is ready.
func (j *Runner) serveDisk() {
	q := &j.disk
	id := q.ready.TakeFirst().id
	q.pending--
	b := j.at(id)
	var end units.Time
	if b.Kind == ReadDisk {
		end = q.device.Read(b.time, b.Size)
	} else {
		end = q.device.Write(b.time, b.Size)
	}
	b.onDisk = b.onDisk.Add(end - b.time)
	j.finishPart(memory.Tag(id), end)
}

func (j *Runner) ringDisk(now units.Time) {
	q := &j.disk
	for len(q.ready) > 0 && q.ready[0].start <= now {
		j.serveDisk()
	}
	if q.onIdle != nil && q.pending == 0 {
		if idleFrom := q.device.IdleFrom(); idleFrom > now {
			q.alarm.RingBy(idleFrom)
		} else {
			q.onIdle(now)
		}
	}
	q.arm()
}
