package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// jobID numbers jobs in the order of their creation. It stays valid for good:
// a job that has left the ring finished in the past.
type jobID uint64

const noJob jobID = 0

type transferKind uint8

const (
	// noTransfer only waits for two other jobs.
	noTransfer transferKind = iota
	readMemory
	writeMemory
	readDisk
	writeDisk
)

// A transfer reads or writes consecutive bytes.
type transfer struct {
	address  units.PhysicalAddress
	size     units.Bytes
	kind     transferKind
	cause    memory.Cause
	activity timeline.Activity
}

func (t transfer) as(kind transferKind, cause memory.Cause) transfer {
	t.kind, t.cause = kind, cause
	return t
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
	// usesDisk is set if the job, or an unfinished one before it, needs the swap device.
	usesDisk bool
	// watched is set once a core or a process may wait for the job.
	watched bool
}

// jobs runs transfers in the background.
type jobs struct {
	timeline *timeline.Timeline
	thread   *timeline.Thread
	memory   memory.Port
	swap     swapQueue
	// alone is set if only one fiber starts jobs. While it waits and nothing is
	// in memory's queues, no event can then come between the swap device's
	// requests, so a fault on flat devices needs none.
	alone bool
	// inMemory counts the requests whose end memory has not told yet.
	inMemory int
	// latest is the latest end that is known of any job.
	latest units.Time

	ring         []job
	oldest, next jobID
	// forgetting hears of the end of a watched job before it leaves the ring.
	forgetting func(id jobID, end units.Time)
	// sleepers are the threads that sleep on some job.
	sleepers []*timeline.Thread
}

func (j *jobs) connect(setup Setup, forgetting func(jobID, units.Time)) {
	*j = jobs{
		timeline: setup.Timeline, memory: setup.Memory, forgetting: forgetting,
		alone: setup.Buffering.Low == 0 && (len(setup.Processes) == 1 || setup.Merged),
		swap:  swapQueue{disk: setup.Disk, alarm: setup.Timeline.NewAlarm("Kernel", j.ringSwap)},
		ring:  make([]job, 64), oldest: noJob + 1, next: noJob + 1,
	}
}

func (j *jobs) at(id jobID) *job { return &j.ring[id&jobID(len(j.ring)-1)] }

func (j *jobs) add(t transfer, earliest units.Time) (jobID, *job) {
	if int(j.next-j.oldest) == len(j.ring) {
		j.makeRoom()
	}
	id := j.next
	j.next++
	added := j.at(id)
	added.transfer, added.time, added.onDisk, added.unknown = t, earliest, 0, 0
	added.usesDisk, added.watched = t.kind >= readDisk, false
	return id, added
}

// makeRoom forgets the jobs that ended before any new one can start.
func (j *jobs) makeRoom() {
	// A core may have yet to wake for a job that ends at this very moment.
	past := max(j.timeline.Now(), 1) - 1
	if j.alone {
		past = j.thread.Now()
	}
	for j.oldest < j.next && j.endedBy(j.oldest, past) {
		if b := j.at(j.oldest); b.watched {
			j.forgetting(j.oldest, b.time)
		}
		j.oldest++
	}
	if int(j.next-j.oldest) <= len(j.ring)/2 {
		return
	}
	old := j.ring
	j.ring = make([]job, 2*len(old))
	for id := j.oldest; id < j.next; id++ {
		*j.at(id) = old[id&jobID(len(old)-1)]
	}
}

// endedBy reports whether a job is known to have ended by a time.
func (j *jobs) endedBy(id jobID, at units.Time) bool {
	return id < j.oldest || (j.at(id).unknown == 0 && j.at(id).time <= at)
}

// idle reports whether every job has ended.
func (j *jobs) idle() bool {
	return j.inMemory == 0 && j.swap.pending == 0 && j.latest <= j.thread.Now()
}

// start adds a job that follows a time and up to two other jobs. The caller must
// arm the swap queue before the thread sleeps.
func (j *jobs) start(t transfer, earliest units.Time, first, second jobID) jobID {
	id, added := j.add(t, earliest)
	if added.usesDisk {
		j.swap.pending++
	}
	for _, before := range [...]jobID{first, second} {
		if j.endedBy(before, earliest) {
			continue
		}
		leader := j.at(before)
		if added.usesDisk = added.usesDisk || leader.usesDisk; leader.unknown > 0 {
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

// both returns a job that ends with the later of two.
func (j *jobs) both(first, second jobID, activity timeline.Activity) jobID {
	switch now := j.thread.Now(); {
	case first == second || j.endedBy(first, now):
		return second
	case j.endedBy(second, now):
		return first
	default:
		return j.start(transfer{activity: activity}, now, first, second)
	}
}

func (b *job) follow(leader *job) {
	if leader.time > b.time {
		b.time, b.onDisk = leader.time, leader.onDisk
	}
}

func (j *jobs) launch(id jobID, b *job) {
	b.unknown = 1
	switch b.kind {
	case noTransfer:
		j.finishPart(memory.Tag(id), b.time)
	case readDisk, writeDisk:
		j.swap.ready.add(readyJob{b.time, id})
	default:
		j.submit(id, b.transfer, b.time)
	}
}

func (j *jobs) submit(id jobID, t transfer, at units.Time) {
	j.inMemory++
	j.swap.submitting++
	j.memory.Submit(memory.Request{
		Address: t.address, Lines: uint32(t.size / units.LineSize), Write: t.kind == writeMemory, Cause: t.cause,
		At: at, Client: j, Tag: memory.Tag(id),
	})
	j.swap.submitting--
}

// writeBack adds a job that writes some lines now.
func (j *jobs) writeBack(lines []units.PhysicalAddress, activity timeline.Activity) jobID {
	id, added := j.add(transfer{activity: activity}, j.thread.Now())
	added.unknown = len(lines)
	for _, line := range lines {
		j.submit(id, transfer{address: line, size: units.LineSize}.as(writeMemory, memory.Writeback), j.thread.Now())
	}
	return id
}

// Reached learns when a request to memory ends.
func (j *jobs) Reached(tag memory.Tag, at units.Time) {
	j.inMemory--
	j.finishPart(tag, at)
	if j.swap.submitting == 0 {
		j.swap.arm()
	}
}

// finishPart learns when a request of a job ends. The tag is the low bits of the job's ID.
func (j *jobs) finishPart(tag memory.Tag, at units.Time) {
	b := j.at(jobID(tag))
	b.time = max(b.time, at)
	if b.unknown--; b.unknown > 0 {
		return
	}
	if j.latest = max(j.latest, b.time); b.watched {
		for _, thread := range j.sleepers {
			thread.WakeBy(b.time)
		}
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

// unfinished counts the jobs whose end is not known.
func (j *jobs) unfinished() (count int) {
	for id := j.oldest; id < j.next; id++ {
		if j.at(id).unknown > 0 {
			count++
		}
	}
	return count
}
