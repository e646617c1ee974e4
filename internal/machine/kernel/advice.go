package kernel

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// advice follows what a program says of its pages: hints and releases.
type advice struct {
	link       *link
	pages      *pageBook
	mappings   *mappings
	swap       *swap
	prefetcher *prefetcher
	cleaner    *cleaner
	bill       *bill
}

func (a *advice) take(ref *trace.Ref) {
	if ref.Kind == trace.Hint && a.prefetcher.Kind != config.PrefetchHints {
		return
	}
	a.cleaner.catchUp()
	shift, last := a.pages.shift, ref.Address+units.Address(ref.Size)-1
	for number := ref.Address >> shift; number <= last>>shift; number++ {
		first := number << shift
		if id := a.pages.table.Page(pagetable.Space(ref.Volume), first); ref.Kind == trace.Hint {
			a.prefetcher.load(id)
		} else if first >= ref.Address && first+units.Address(a.pages.size-1) <= last {
			a.release(id)
		}
	}
	a.bill.pay()
}

// release forgets a page's content, so that it leaves without a write and returns without a read.
func (a *advice) release(id pagetable.PageID) {
	p := a.pages.open(id)
	if a.pages.table.Entry(id).Order() > 0 {
		// A superpage has one M bit, so a part of it cannot be given up.
		return
	}
	switch p.where {
	case resident:
		a.mappings.clear(id, pagetable.Modified)
	case pooled, buffered:
		a.swap.discard(id)
	}
	p.flags = p.flags&^(dirty|swapped) | released
	if a.link.releaser != nil && p.where == resident {
		a.link.releaser.Release(policies.PageID(id))
		a.link.returned()
	}
}
