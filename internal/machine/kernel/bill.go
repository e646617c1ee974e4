package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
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
	followFrame
	copyOut
	copyIn
	zeroFill
	readIn

	// The transfers of a block form a chain: it waits for all their pages and frames,
	// moves the pages one after another, and uses the swap device once.
	joinChain
	readInChain
	fillInChain
	readChainIn
	writeChainOut
	followChain
)

// An item is one cost of a decision.
type item struct {
	span units.Time
	// pages is the size of a chain's request to swap.
	pages    uint32
	page     pagetable.PageID
	at       location
	work     work
	activity timeline.Activity
}

// A bill lists, in order, the costs of the decisions that are made but not yet paid for.
type bill struct {
	items []item
	// copies holds the latest page copies, which run one after another.
	copies    [copyBacklog + 1]jobID
	copyCount uint64
	lastCopy  jobID
	// chain is the last job of the latest chain, and chaining is set while pages join a new one.
	chain      jobID
	chaining   bool
	dirtyLines []units.PhysicalAddress
}

func (b *bill) add(cost item) { b.items = append(b.items, cost) }

func (b *bill) insert(at int, cost item) {
	b.add(cost)
	if at < len(b.items)-1 {
		copy(b.items[at+1:], b.items[at:])
		b.items[at] = cost
	}
}

func (b *bill) software(span units.Time, activity timeline.Activity) {
	if span > 0 {
		b.add(item{work: runSoftware, span: span, activity: activity})
	}
}

// pay spends the bill's software time and starts its jobs.
func (k *Kernel) pay() {
	if len(k.bill.items) > 0 {
		// Beside other cores it must not wait with the bill open, or one of them would pay it.
		if len(k.cpus) == 1 {
			k.cpu.processor.FinishLoads()
		}
		k.startBill()
		k.jobs.swap.arm()
	}
}

// startBill is pay for a core with no loads in flight that will wait for a job next.
func (k *Kernel) startBill() {
	b := &k.bill
	copies := b.copyCount
	for i := range b.items {
		cost := &b.items[i]
		switch {
		case cost.work == runSoftware:
			k.thread.Spend(cost.span, cost.activity)
		case cost.work >= joinChain:
			k.extendChain(cost)
		default:
			k.startJobs(cost)
		}
		b.chaining = cost.work == joinChain
	}
	b.items = b.items[:0]
	k.wakeCleaner()
	if b.copyCount > copies {
		k.jobs.wait(b.copies[b.copyCount%uint64(len(b.copies))])
	}
}

// startJobs makes each job follow the last ones on its page and its frame.
func (k *Kernel) startJobs(cost *item) {
	b, j, p, f := &k.bill, &k.jobs, &k.pages[cost.page], k.frameAt(cost.at)
	now := k.thread.Now()
	page := transfer{address: k.addressOf(cost.at), size: k.pageSize, activity: cost.activity}

	switch cost.work {
	case flushLines:
		b.dirtyLines = k.ownerOf(cost.page).cpu.processor.Flush(page.address, page.size, b.dirtyLines[:0])
		if len(b.dirtyLines) == 0 {
			return
		}
		k.wear(page.address, uint64(len(b.dirtyLines)))
		p.lastJob = j.writeBack(b.dirtyLines, cost.activity)
	case writeFrameOut:
		k.counts.PagesRead++
		read := j.start(page.as(readMemory, memory.Swap), now, p.lastJob, noJob)
		p.lastJob = j.start(page.as(writeDisk, memory.Swap), now, read, noJob)
	case writeBufferOut:
		p.lastJob = j.start(page.as(writeDisk, memory.Swap), now, p.lastJob, noJob)
		return
	case followFrame:
		p.lastJob = f.lastJob
	case copyOut:
		k.counts.PagesRead++
		p.lastJob = j.start(page.as(readMemory, memory.Migration), now, p.lastJob, b.lastCopy)
		b.lastCopy = p.lastJob
	case copyIn:
		p.lastJob = j.start(page.as(writeMemory, memory.Migration), now, f.lastJob, b.lastCopy)
		b.lastCopy, b.copies[b.copyCount%uint64(len(b.copies))] = p.lastJob, p.lastJob
		b.copyCount++
	case zeroFill:
		p.lastJob = j.start(page.as(writeMemory, memory.Fill), now, p.lastJob, f.lastJob)
	case readIn:
		read := j.start(page.as(readDisk, memory.Fill), now, p.lastJob, f.lastJob)
		p.lastJob = j.start(page.as(writeMemory, memory.Fill), now, read, noJob)
	}
	if k.buffering.reclaimer == nil {
		f.lastJob = p.lastJob
	} else {
		// The cleaner may still be reading the frame of a page that was reclaimed.
		f.lastJob = j.both(f.lastJob, p.lastJob, cost.activity)
	}
}
