package kernel

import (
	"cmp"
	"slices"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// Advise takes a program's hint or release.
func (k *Kernel) Advise(advice *trace.Ref) {
	if advice.Kind == trace.Hint && k.prefetcher.Kind != config.PrefetchHints {
		return
	}
	k.catchUp()
	shift, last := k.pageShift, advice.Address+units.Address(advice.Size)-1
	for number := advice.Address >> shift; number <= last>>shift; number++ {
		first := number << shift
		if id := k.table.Page(pagetable.Space(advice.Volume), first); advice.Kind == trace.Hint {
			k.prefetch(id)
		} else if first >= advice.Address && first+units.Address(k.pageSize-1) <= last {
			k.release(id)
		}
	}
	k.pay()
}

// release forgets a page's content, so that it leaves without a write and returns without a read.
func (k *Kernel) release(id pagetable.PageID) {
	p := k.page(id)
	if k.table.Entry(id).Order() > 0 {
		// A superpage has one M bit, so a part of it cannot be given up.
		return
	}
	switch p.where {
	case resident:
		k.clear(id, pagetable.Modified)
	case pooled, buffered:
		k.unpark(p)
		k.releaseFrame(id)
		p.where, p.flags = absent, p.flags&^unusedSinceLoad
	}
	p.flags = p.flags&^(dirty|swapped) | released
	if releaser, ok := k.policy.(policies.Releaser); ok && p.where == resident {
		releaser.Release(policies.PageID(id))
		k.returned()
	}
}

// preference returns the tier that a page is pinned to, or else another.
func (k *Kernel) preference(id pagetable.PageID, otherwise policies.TierID) policies.TierID {
	if !k.setup.Policy.Pins {
		return otherwise
	}
	_, first := k.table.Place(id)
	for _, pins := range k.setup.Processes[k.ownerOf(id).id].Pins {
		i, _ := slices.BinarySearchFunc(pins, first, func(pin trace.Pin, a units.Address) int { return cmp.Compare(pin.Last, a) })
		if i < len(pins) && pins[i].First <= first+units.Address(k.pageSize-1) {
			return policies.TierID(max(0, min(int(pins[i].Class), len(k.tiers)-1)))
		}
	}
	return otherwise
}
