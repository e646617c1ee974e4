package kernel

import (
	"container/heap"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/layout"
	"github.com/hmsim/hmsim/units"
)

// The least-worn allocator counts the lines written to each frame, as it could
// with a counter in the controller. It sees no wear levelling below it.

func (k *Kernel) connectAllocator() error {
	if k.setup.Allocator != config.LeastWornFrames {
		return nil
	}
	if k.blocks.largest() > 0 {
		return input.Errorf("os.allocator: least-worn picks single frames, which would leave policy %s no runs for superpages", k.setup.Policy.Name)
	}
	k.countsWear = true
	for i, described := range k.setup.Tiers {
		if described.Wears {
			k.tiers[i].byWear = &wearHeap{}
		}
	}
	return nil
}

func (k *Kernel) wear(address units.PhysicalAddress, lines uint64) {
	if k.countsWear {
		k.countWear(address, lines)
	}
}

func (k *Kernel) countWear(address units.PhysicalAddress, lines uint64) {
	if t := &k.tiers[layout.TierOf(address)]; t.byWear != nil {
		t.at(frameID(layout.Offset(address) >> t.pageShift)).writes += lines
	}
}

type wornFrame struct {
	writes uint64
	id     frameID
}

// A wearHeap holds the empty frames that were used before. Push and Pop only resize it, as boxing would allocate.
type wearHeap []wornFrame

func (w wearHeap) Len() int      { return len(w) }
func (w wearHeap) Swap(i, j int) { w[i], w[j] = w[j], w[i] }
func (w *wearHeap) Push(any)     {}

func (w *wearHeap) Pop() any {
	*w = (*w)[:len(*w)-1]
	return nil
}

func (w wearHeap) Less(i, j int) bool {
	return w[i].writes < w[j].writes || (w[i].writes == w[j].writes && w[i].id < w[j].id)
}

func (t *tier) takeLeastWorn() frameID {
	if t.top < t.tail {
		t.top++
		return t.top - 1
	}
	id := (*t.byWear)[0].id
	heap.Pop(t.byWear)
	return id
}

func (t *tier) releaseByWear(id frameID) {
	*t.byWear = append(*t.byWear, wornFrame{t.at(id).writes, id})
	heap.Push(t.byWear, nil)
}

// nextOf returns the frame of a list of the free pool that should be reused first.
func (t *tier) nextOf(pool *frameList) frameID {
	best := pool.first
	for id := best; t.byWear != nil && id != noFrame; id = t.at(id).next {
		if t.at(id).writes < t.at(best).writes {
			best = id
		}
	}
	return best
}
