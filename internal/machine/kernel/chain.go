package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/kernel/jobs"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/units"
)

func (b *bill) addChain(pages []pagetable.PageID, activity timeline.Activity, step work) {
	for _, id := range pages {
		b.add(item{work: step, page: id, at: b.pages.at(id).location(), activity: activity})
	}
}

func (b *bill) addDisk(pages int, step work) {
	if pages > 0 {
		b.add(item{work: step, pages: uint32(pages), activity: timeline.Faults})
	}
}

func (b *bill) extendChain(cost *item) {
	j, now := b.jobs, b.scheduler.thread.Now()
	if cost.work == readChainIn || cost.work == writeChainOut {
		request := jobs.Transfer{Kind: jobs.ReadDisk, Size: units.Bytes(cost.pages) * b.pages.size, Activity: cost.activity}
		if cost.work == writeChainOut {
			request.Kind = jobs.WriteDisk
		}
		b.chain = j.Start(request, now, b.chain, jobs.None)
		return
	}
	p, f := b.pages.at(cost.page), b.frames.at(cost.at)
	page := b.transferOf(cost)
	switch cost.work {
	case joinChain:
		if !b.chaining {
			b.chain = jobs.None
		}
		b.chain = j.Both(b.chain, j.Both(p.lastJob, f.LastJob, cost.activity), cost.activity)
		return
	case readInChain:
		b.counts.PagesRead++
		b.chain = j.Start(page.As(jobs.ReadMemory, memory.Swap), now, b.chain, jobs.None)
	case fillInChain:
		b.chain = j.Start(page.As(jobs.WriteMemory, memory.Fill), now, b.chain, jobs.None)
	}
	p.lastJob, f.LastJob = b.chain, b.chain
}
