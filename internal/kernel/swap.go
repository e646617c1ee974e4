package kernel

import (
	"container/heap"

	"github.com/hmsim/hmsim/internal/controller"
	"github.com/hmsim/hmsim/internal/hardware"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/units"
)

// A swapQueue hands jobs to the swap device in the order of their start. They
// become known in another order, since the core runs ahead of memory.
type swapQueue struct {
	disk  *hardware.SwapDisk
	alarm *timeline.Alarm
	ready readyJobs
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

// readyJobs is a heap. Push and Pop only resize it, as boxing a job would allocate.
type readyJobs []readyJob

func (r readyJobs) Len() int      { return len(r) }
func (r readyJobs) Swap(i, j int) { r[i], r[j] = r[j], r[i] }
func (r *readyJobs) Push(any)     {}

func (r *readyJobs) Pop() any {
	*r = (*r)[:len(*r)-1]
	return nil
}

func (r readyJobs) Less(i, j int) bool {
	return r[i].start < r[j].start || (r[i].start == r[j].start && r[i].id < r[j].id)
}

func (q *swapQueue) add(job readyJob) {
	if q.ready = append(q.ready, job); len(q.ready) > 1 {
		heap.Push(&q.ready, nil)
	}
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
	id := q.ready[0].id
	if len(q.ready) == 1 {
		q.ready = q.ready[:0]
	} else {
		heap.Pop(&q.ready)
	}
	q.pending--
	b := j.at(id)
	var end units.Time
	if b.kind == readDisk {
		end = q.disk.Read(b.time, b.size)
	} else {
		end = q.disk.Write(b.time, b.size)
	}
	b.onDisk = b.onDisk.Add(end - b.time)
	j.finishPart(controller.Tag(id), end)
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
