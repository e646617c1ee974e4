package kernel

import (
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/units"
)

// jobID numbers jobs in the order of their creation. It stays valid for good:
// a job that has left the ring finished in the past.
type jobID uint64

const noJob jobID = 0

type transferKind uint8

const (
	readMemory transferKind = iota
	writeMemory
	readDisk
	writeDisk
)

// A transfer reads or writes one page.
type transfer struct {
	address  units.PhysicalAddress
	kind     transferKind
	cause    controller.Cause
	activity timeline.Activity
}

// A job is a transfer that starts once the jobs before it have finished.
type job struct {
	transfer
	// time is the earliest start until the job starts, and then its end so far.
	time units.Time
	// onDisk is the part of the chain of jobs up to this one that the swap device took.
	onDisk units.Time
	// unknown counts what the job waits for: first other jobs, then its own requests.
	unknown   int
	followers []jobID
}

// jobs runs transfers in the background. With flat devices every time is known
// at once, and a fault needs no event.
type jobs struct {
	thread       *timeline.Thread
	memory       Memory
	disk         *devices.SwapDisk
	linesPerPage uint32

	ring         []job
	oldest, next jobID
	awaited      jobID
	// boundForDisk counts the jobs for the swap device that it has not heard of yet.
	boundForDisk int
}

func newJobs(setup Setup, pageSize units.Bytes) jobs {
	return jobs{
		thread: setup.Thread, memory: setup.Memory, disk: setup.Disk,
		linesPerPage: uint32(pageSize / units.LineSize),
		ring:         make([]job, 64), oldest: noJob + 1, next: noJob + 1,
	}
}

func (j *jobs) at(id jobID) *job { return &j.ring[id&jobID(len(j.ring)-1)] }

func (j *jobs) add(t transfer) (jobID, *job) {
	if int(j.next-j.oldest) == len(j.ring) {
		j.makeRoom()
	}
	id := j.next
	j.next++
	added := j.at(id)
	added.transfer, added.time, added.onDisk, added.unknown = t, j.thread.Now(), 0, 0
	return id, added
}

func (j *jobs) makeRoom() {
	for j.oldest < j.next && j.finished(j.oldest) {
		j.oldest++
	}
	if int(j.next-j.oldest) < len(j.ring) {
		return
	}
	old := *j
	j.ring = make([]job, 2*len(old.ring))
	for id := j.oldest; id < j.next; id++ {
		*j.at(id) = *old.at(id)
	}
}

// finished reports whether a job is known to have ended by the thread's time.
func (j *jobs) finished(id jobID) bool {
	return id < j.oldest || (j.at(id).unknown == 0 && j.at(id).time <= j.thread.Now())
}

// endedByNow is finished, once the other components have caught up with the thread.
func (j *jobs) endedByNow(id jobID) bool {
	if id >= j.oldest && j.at(id).unknown > 0 {
		j.thread.Sync()
	}
	return j.finished(id)
}

// start adds a job that follows up to two others.
func (j *jobs) start(t transfer, first, second jobID) jobID {
	id, added := j.add(t)
	if t.kind >= readDisk {
		j.boundForDisk++
	}
	for _, before := range [...]jobID{first, second} {
		if before < j.oldest {
			continue
		}
		if leader := j.at(before); leader.unknown > 0 {
			leader.followers = append(leader.followers, id)
			added.unknown++
		} else {
			added.follow(leader)
		}
	}
	if added.unknown == 0 {
		j.launch(id, added)
	}
	return id
}

func (b *job) follow(leader *job) {
	if leader.time > b.time {
		b.time, b.onDisk = leader.time, leader.onDisk
	}
}

func (j *jobs) launch(id jobID, b *job) {
	b.unknown = 1
	var end units.Time
	switch b.kind {
	case readDisk:
		end = j.disk.Read(b.time)
	case writeDisk:
		end = j.disk.Write(b.time)
	default:
		j.memory.Submit(controller.Request{
			Address: b.address, Lines: j.linesPerPage, Write: b.kind == writeMemory, Cause: b.cause,
			At: b.time, Client: j, Tag: controller.Tag(id),
		})
		return
	}
	b.onDisk = b.onDisk.Add(end - b.time)
	j.boundForDisk--
	j.Reached(controller.Tag(id), end)
}

// writeBack adds a job that writes some lines now.
func (j *jobs) writeBack(lines []units.PhysicalAddress, activity timeline.Activity) jobID {
	id, added := j.add(transfer{activity: activity})
	added.unknown = len(lines)
	for _, line := range lines {
		j.memory.Submit(controller.Request{
			Address: line, Lines: 1, Write: true, Cause: controller.Writeback,
			At: j.thread.Now(), Client: j, Tag: controller.Tag(id),
		})
	}
	return id
}

// Reached learns when a request of a job ends. The tag is the low bits of the job's ID.
func (j *jobs) Reached(tag controller.Tag, at units.Time) {
	b := j.at(jobID(tag))
	b.time = max(b.time, at)
	if b.unknown--; b.unknown > 0 {
		return
	}
	if j.awaited != noJob && b == j.at(j.awaited) {
		j.thread.WakeBy(b.time)
	}
	for _, id := range b.followers {
		follower := j.at(id)
		follower.follow(b)
		if follower.unknown--; follower.unknown == 0 {
			j.launch(id, follower)
		}
	}
	b.followers = b.followers[:0]
}

// wait stalls the thread until a job has finished.
func (j *jobs) wait(id jobID) {
	if id < j.oldest {
		return
	}
	b := j.at(id)
	for b.unknown > 0 {
		j.awaited = id
		j.thread.Sleep()
		j.awaited = noJob
	}
	if now := j.thread.Now(); b.time > now {
		j.thread.Spend(min(b.time-now, b.onDisk), timeline.Swap)
		j.thread.StallUntil(b.time, b.activity)
	}
}

// unfinished counts the jobs whose end is not known.
func (j *jobs) unfinished() (count int) {
	for id := j.oldest; id < j.next; id++ {
		if j.at(id).unknown > 0 {
			count++
		}
	}
	return count
}
