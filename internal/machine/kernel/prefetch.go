package kernel

import (
	"math/bits"
	"slices"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// A prefetcher predicts from faults, and from the first use of each page that it
// loaded, so that a run of good predictions keeps itself going.
type prefetcher struct {
	config.Prefetch
	tier    policies.TierID
	buffer  frameList
	strides map[pagetable.Space]stride
}

// A stride is the latest trigger of an address space, and its distance in pages from the one before.
type stride struct {
	number, step int64
}

// newPrefetcher takes the frames of its buffer from a tier.
func newPrefetcher(settings config.Prefetch, tiers []policies.Tier) (prefetcher, error) {
	if settings.Kind == config.NoPrefetch {
		return prefetcher{Prefetch: config.Prefetch{Kind: config.NoPrefetch}}, nil
	}
	p := prefetcher{Prefetch: settings, strides: map[pagetable.Space]stride{}}
	p.tier = policies.TierID(slices.IndexFunc(tiers, func(t policies.Tier) bool { return t.Name == settings.Tier }))
	if p.Buffer == 0 {
		return p, nil
	}
	p.tier = max(p.tier, 0)
	host := &tiers[p.tier]
	if p.Buffer >= host.Frames {
		return p, input.Errorf("os.prefetch.buffer: %d frames leave none of the %d of tier %s", p.Buffer, host.Frames, host.Name)
	}
	host.Frames -= p.Buffer
	return p, nil
}

func (k *Kernel) trigger(id pagetable.PageID) {
	if kind, p := k.prefetcher.Kind, k.cpu.running; kind == config.PrefetchNext || kind == config.PrefetchStride {
		p.triggers, p.hasChores = append(p.triggers, id), true
	}
}

// firstUse counts the use of a page that a prefetch or a promotion loaded.
func (k *Kernel) firstUse(id pagetable.PageID) {
	p := &k.pages[id]
	was := p.flags
	p.flags &^= unusedSinceLoad
	// If the page is parked, a fault follows, which does this.
	if p.where == resident {
		if k.touch(id); was&prefetched != 0 {
			k.trigger(id)
		}
	}
	switch was & unusedSinceLoad {
	case fetched:
		k.counts.Superpages.FetchedUsed++
	case prefetched:
		if k.counts.Prefetch.Used++; !k.jobs.endedByNow(p.lastJob) {
			k.counts.Prefetch.Late++
		}
	}
}

func (k *Kernel) predict(of *process) {
	p, shift := &k.prefetcher, k.pageShift
	for _, id := range of.triggers {
		space, address := k.table.Place(id)
		number, step := int64(address>>shift), int64(1)
		if p.Kind == config.PrefetchStride {
			last, seen := p.strides[space]
			if step = number - last.number; !seen {
				step = 0
			}
			if p.strides[space] = (stride{number, step}); step != last.step || step == 0 {
				continue
			}
		}
		for ahead := p.Distance; ahead < p.Distance+p.Degree; ahead++ {
			overflow, leap := bits.Mul64(uint64(max(step, -step)), uint64(ahead))
			target := uint64(number + step*int64(ahead))
			if overflow == 0 && leap>>(64-shift) == 0 && target>>(64-shift) == 0 {
				k.prefetch(k.table.Page(space, units.Address(target<<shift)))
			}
		}
	}
	of.triggers = of.triggers[:0]
}

func (k *Kernel) prefetch(id pagetable.PageID) {
	if k.page(id).where != absent {
		return
	}
	p := &k.prefetcher
	k.counts.Prefetch.Issued++
	k.bill.software(p.Cost, timeline.Faults)
	k.pages[id].flags = k.pages[id].flags&^displaced | prefetched
	if p.Buffer > 0 && k.blockOf(id) == nil {
		k.prefetchIntoBuffer(id)
		return
	}
	fault := policies.Fault{
		Access: policies.Access{Page: policies.PageID(id)}, Prefer: k.preference(id, p.tier),
		Prefetch: true, Expendable: p.Insert == config.InsertAsVictim,
	}
	k.displacing = true
	tier := k.askTier(fault)
	k.checkPlace(id, tier)
	k.fill(id, k.occupy(id, tier))
	k.policy.Placed(fault)
	k.returned()
	k.refillPool()
	k.displacing = false
}

// prefetchIntoBuffer replaces the buffer's oldest page if it is full.
func (k *Kernel) prefetchIntoBuffer(id pagetable.PageID) {
	p := &k.prefetcher
	t := &k.tiers[p.tier]
	if p.buffer.length == p.Buffer {
		k.drop(t.at(p.buffer.first).page)
	}
	k.takeFrame(id, p.tier)
	record := &k.pages[id]
	record.where = buffered
	p.buffer.push(t, record.frame)
	k.fill(id, k.frameOf(record))
}
