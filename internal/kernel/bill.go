package kernel

import (
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/units"
)

// copyBacklog is how many page copies may be unfinished before the core waits.
// A page is out of reach from the moment its move is ordered, so a long backlog
// would block pages that a real kernel had not yet begun to move.
const copyBacklog = 16

type work uint8

const (
	runSoftware work = iota
	flushLines
	writeFrameOut
	writeBufferOut
	cleanFrame
	followFrame
	copyOut
	copyIn
	zeroFill
	readIn
)

// An item is one cost of a decision.
type item struct {
	span     units.Time
	page     pagetable.PageID
	at       location
	work     work
	activity timeline.Activity
}

// A bill lists, in order, the costs of the decisions that are made but not yet paid for.
type bill struct {
	items []item
	// copies holds the latest page copies, which run one after another.
	copies     [copyBacklog]jobID
	copyCount  uint64
	lastCopy   jobID
	dirtyLines []units.PhysicalAddress
}

func (b *bill) add(cost item) { b.items = append(b.items, cost) }

func (b *bill) software(span units.Time, activity timeline.Activity) {
	if span > 0 {
		b.add(item{work: runSoftware, span: span, activity: activity})
	}
}

// pay spends the bill's software time and starts its jobs.
func (k *Kernel) pay() {
	if len(k.bill.items) == 0 {
		return
	}
	k.processor.FinishLoads()
	for i := range k.bill.items {
		if cost := &k.bill.items[i]; cost.work == runSoftware {
			k.thread.Spend(cost.span, cost.activity)
		} else {
			k.startJobs(cost)
		}
	}
	k.bill.items = k.bill.items[:0]
}

// startJobs makes each job follow the last ones on its page and its frame.
func (k *Kernel) startJobs(cost *item) {
	b, j, p, f := &k.bill, &k.jobs, &k.pages[cost.page], k.frameAt(cost.at)
	read := transfer{kind: readMemory, address: k.addressOf(cost.at), activity: cost.activity}
	write, disk := read, read
	write.kind = writeMemory

	switch cost.work {
	case flushLines:
		b.dirtyLines = k.processor.Flush(read.address, k.pageSize, b.dirtyLines[:0])
		if len(b.dirtyLines) == 0 {
			return
		}
		p.lastJob = j.writeBack(b.dirtyLines, cost.activity)
	case writeFrameOut:
		k.counts.PagesRead++
		read.cause, disk.kind = controller.Swap, writeDisk
		p.lastJob = j.start(disk, j.start(read, p.lastJob, noJob), noJob)
	case writeBufferOut:
		disk.kind = writeDisk
		p.lastJob = j.start(disk, p.lastJob, noJob)
		return
	case cleanFrame:
		// The page stays usable meanwhile; only its frame's next owner must wait.
		k.counts.PagesRead++
		read.cause, disk.kind = controller.Swap, writeDisk
		f.lastJob = j.start(disk, j.start(read, p.lastJob, f.lastJob), noJob)
		return
	case followFrame:
		p.lastJob = f.lastJob
	case copyOut:
		k.counts.PagesRead++
		read.cause = controller.Migration
		p.lastJob = j.start(read, p.lastJob, b.lastCopy)
		b.lastCopy = p.lastJob
	case copyIn:
		oldest := &b.copies[b.copyCount%copyBacklog]
		j.wait(*oldest)
		write.cause = controller.Migration
		p.lastJob = j.start(write, f.lastJob, b.lastCopy)
		b.lastCopy, *oldest = p.lastJob, p.lastJob
		b.copyCount++
	case zeroFill:
		write.cause = controller.Fill
		p.lastJob = j.start(write, p.lastJob, f.lastJob)
	case readIn:
		write.cause, disk.kind = controller.Fill, readDisk
		p.lastJob = j.start(write, j.start(disk, p.lastJob, f.lastJob), noJob)
	}
	f.lastJob = p.lastJob
}
