package kernel

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/layout"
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
			k.tiers[i].byWear = &minHeap[wornFrame]{}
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

func (w wornFrame) Before(other wornFrame) bool {
	return w.writes < other.writes || (w.writes == other.writes && w.id < other.id)
}

func (t *tier) takeLeastWorn() frameID {
	if t.top < t.tail {
		t.top++
		return t.top - 1
	}
	return t.byWear.takeFirst().id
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
