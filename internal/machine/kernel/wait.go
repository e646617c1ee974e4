package kernel

import (
	"slices"

	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// watch returns when a job ends. If that is not known it returns Never, and the
// job will wake the threads that are in sleep.
func (j *jobs) watch(id jobID) units.Time {
	if id < j.oldest {
		return 0
	}
	b := j.at(id)
	if b.unknown == 0 {
		return b.time
	}
	b.watched = true
	return timeline.Never
}

// sleep may end for another thread's job, so the caller must look again.
func (j *jobs) sleep() {
	thread := j.thread
	j.swap.arm()
	j.sleepers = append(j.sleepers, thread)
	thread.Sleep()
	i := slices.Index(j.sleepers, thread)
	j.sleepers = slices.Delete(j.sleepers, i, i+1)
}

// wait stalls the thread until a job has finished.
func (j *jobs) wait(id jobID) {
	for j.alone && j.inMemory == 0 && j.watch(id) == timeline.Never {
		j.serveSwap()
	}
	if j.watch(id) == timeline.Never {
		for end := timeline.Never; end > max(j.thread.Now(), j.timeline.Now()); end = j.watch(id) {
			j.thread.WakeBy(end)
			j.sleep()
		}
	}
	j.swap.arm()
	j.stallFor(id)
}

// stallFor advances the thread to the known end of a job.
func (j *jobs) stallFor(id jobID) {
	if now := j.thread.Now(); !j.endedBy(id, now) {
		b := j.at(id)
		j.thread.Spend(min(b.time-now, b.onDisk), timeline.Swap)
		j.thread.StallUntil(b.time, b.activity)
	}
}

// endedByNow lets the other components catch up with the thread, if the answer depends on them.
func (j *jobs) endedByNow(id jobID) bool {
	if id >= j.oldest && j.at(id).unknown > 0 {
		j.thread.Sync()
	}
	return j.endedBy(id, j.thread.Now())
}
