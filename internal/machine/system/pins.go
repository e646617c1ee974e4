package system

import (
	"cmp"
	"slices"

	"github.com/hmsim/hmsim/trace"
)

// pins returns the config's pins and then the trace's own, for a policy that follows them.
func (s *system) pins(info trace.Info) [][]trace.Pin {
	if !s.Policy.Pins {
		return nil
	}
	var configured []trace.Pin
	for class, tier := range s.Config.Tiers {
		for _, pin := range tier.Pin {
			configured = append(configured, trace.Pin{First: pin.First, Last: pin.Last, Class: trace.Class(class)})
		}
	}
	slices.SortFunc(configured, func(a, b trace.Pin) int { return cmp.Compare(a.First, b.First) })
	pins := [][]trace.Pin{configured, slices.Clone(info.Pins)}
	for _, list := range pins {
		for i := range list {
			// What a trace pins to a DRAM cache lies behind it.
			list[i].Class = max(list[i].Class-trace.Class(s.hiddenTiers()), trace.Fast)
		}
	}
	return pins
}
