package jobs

import (
	"slices"

	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// Watch returns when a job ends. If that is not known it returns Never, and the
// job will wake the threads that are in Sleep.
func (j *Runner) Watch(id ID) units.Time {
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

// WatchOnDisk reports whether an unfinished job waits for the swap device, and if so watches it.
func (j *Runner) WatchOnDisk(id ID) bool {
	if j.EndedBy(id, j.thread.Now()) || !j.at(id).usesDisk {
		return false
	}
	j.at(id).watched = true
	return true
}

// Sleep may end for another thread's job, so the caller must look again.
func (j *Runner) Sleep() {
	thread := j.thread
	j.disk.arm()
	j.sleepers = append(j.sleepers, thread)
	thread.Sleep()
	i := slices.Index(j.sleepers, thread)
	j.sleepers = slices.Delete(j.sleepers, i, i+1)
}

// Now returns the thread's time, or the engine's if that is later.
func (j *Runner) Now() units.Time { return max(j.thread.Now(), j.timeline.Now()) }

// Wait stalls the thread until a job has finished.
func (j *Runner) Wait(id ID) {
	for j.solitary && j.inMemory == 0 && j.Watch(id) == timeline.Never {
		j.serveDisk()
	}
	if j.Watch(id) == timeline.Never {
		for end := timeline.Never; end > j.Now(); end = j.Watch(id) {
			j.thread.WakeBy(end)
			j.Sleep()
		}
	}
	j.disk.arm()
	j.StallFor(id)
}

// StallFor advances the thread to the known end of a job.
func (j *Runner) StallFor(id ID) {
	if now := j.thread.Now(); !j.EndedBy(id, now) {
		b := j.at(id)
		j.thread.Spend(min(b.time-now, b.onDisk), timeline.Swap)
		j.thread.StallUntil(b.time, b.Activity)
	}
}

// EndedByNow lets the other components catch up with the thread, if the answer depends on them.
func (j *Runner) EndedByNow(id ID) bool {
	if id >= j.oldest && j.at(id).unknown > 0 {
		j.thread.Sync()
	}
	return j.EndedBy(id, j.thread.Now())
}
