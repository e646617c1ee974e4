package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/units"
)

func (k *Kernel) billChain(pages []pagetable.PageID, activity timeline.Activity, step work) {
	for _, id := range pages {
		k.bill.add(item{work: step, page: id, at: k.frameOf(&k.pages[id]), activity: activity})
	}
}

func (k *Kernel) billDisk(pages int, step work) {
	if pages > 0 {
		k.bill.add(item{work: step, pages: uint32(pages), activity: timeline.Faults})
	}
}

func (k *Kernel) extendChain(cost *item) {
	b, j, now := &k.bill, &k.jobs, k.thread.Now()
	if cost.work == readChainIn || cost.work == writeChainOut {
		request := transfer{kind: readDisk, size: units.Bytes(cost.pages) * k.pageSize, activity: cost.activity}
		if cost.work == writeChainOut {
			request.kind = writeDisk
		}
		b.chain = j.start(request, now, b.chain, noJob)
		return
	}
	p, f := &k.pages[cost.page], k.frameAt(cost.at)
	page := transfer{address: k.addressOf(cost.at), size: k.pageSize, activity: cost.activity}
	switch cost.work {
	case joinChain:
		if !b.chaining {
			b.chain = noJob
		}
		b.chain = j.both(b.chain, j.both(p.lastJob, f.lastJob, cost.activity), cost.activity)
		return
	case readInChain:
		k.counts.PagesRead++
		b.chain = j.start(page.as(readMemory, memory.Swap), now, b.chain, noJob)
	case fillInChain:
		b.chain = j.start(page.as(writeMemory, memory.Fill), now, b.chain, noJob)
	}
	p.lastJob, f.lastJob = b.chain, b.chain
}
