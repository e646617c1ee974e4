package kernel

import (
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// A Step is the state of memory after a reference.
type Step struct {
	Reference trace.Ref
	Faulted   bool
	// Tiers holds the frames that each tier has ever used, in address order.
	Tiers [][]FrameState
}

// A FrameState describes one frame.
type FrameState struct {
	Space   pagetable.Space
	Address units.Address
	// An unmapped page is in the free pool or the prefetch buffer.
	Empty, Unmapped      bool
	Referenced, Modified bool
	// Annotation is what the policy keeps for the page, if it tells.
	Annotation string
}

func (k *Kernel) reportStep(ref *trace.Ref) {
	step := Step{Reference: *ref, Faulted: k.Scheduler.cpu.running.faulted, Tiers: make([][]FrameState, len(k.frames.tiers))}
	for i := range k.frames.tiers {
		for id := range k.frames.tiers[i].Extent() {
			step.Tiers[i] = append(step.Tiers[i], k.stateOf(k.frames.tiers[i].At(id).Page))
		}
	}
	k.setup.OnStep(step)
}

func (k *Kernel) stateOf(id pagetable.PageID) FrameState {
	if id == noPage {
		return FrameState{Empty: true}
	}
	p, entry := k.pages.at(id), *k.pages.table.Mapping(id)
	state := FrameState{Referenced: entry.Has(pagetable.Referenced), Modified: entry.Has(pagetable.Modified)}
	state.Space, state.Address = k.pages.table.Place(id)
	if p.where != resident {
		state.Unmapped, state.Modified = true, p.is(dirty)
	} else if annotator := k.link.annotator; annotator != nil {
		state.Annotation = annotator.Annotate(policies.PageID(id))
	}
	return state
}
