package system

import (
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/internal/cpu"
	"github.com/hmsim/hmsim/internal/kernel"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/units"
)

// An Outcome is what each part counted after the warm-up.
type Outcome struct {
	Route Route
	// Span runs to the end of the last request.
	Span  units.Time
	Spent timeline.Spending

	Replayed cpu.Counts
	Kernel   kernel.Counts
	Tiers    []TierOutcome
	// Footprint counts the pages ever referenced, warm-up included.
	Footprint  uint64
	SwapEnergy units.Energy

	// What the policy used, and had to say.
	UsedTimer, UsedSeed bool
	PolicyNotes         []string
}

// A TierOutcome describes one tier.
type TierOutcome struct {
	controller.Stats
	Size               units.Bytes
	Frames, FramesUsed uint64
}

func (s *system) outcome() Outcome {
	o := Outcome{Route: s.route, Span: s.now - s.start}
	for i, size := range s.sizes {
		o.Tiers = append(o.Tiers, TierOutcome{Stats: s.controller.Stats(i, s.now), Size: size})
	}
	if s.core == nil {
		o.Replayed = s.injector.Counts()
		o.Spent[timeline.Idle], o.Spent[timeline.Memory] = s.injector.Waits()
		o.Spent[timeline.Drain] = s.now - s.injector.Now()
		return o
	}
	o.Replayed, o.Spent = s.core.Counts(), s.thread.Spent()
	if k := s.kernel; k != nil {
		o.Kernel, o.Footprint = k.Counts(), k.Footprint()
		o.SwapEnergy = s.disk.Energy(units.Bytes(o.Kernel.SwapReads)*k.PageSize(), units.Bytes(o.Kernel.SwapWrites)*k.PageSize())
		o.UsedTimer, o.UsedSeed, o.PolicyNotes = k.Ticks(), k.UsedSeed(), k.Notes()
		for i := range o.Tiers {
			o.Tiers[i].Frames = uint64(s.sizes[i] / k.PageSize())
			o.Tiers[i].FramesUsed = uint64(k.FramesUsed(i))
		}
	}
	return o
}
