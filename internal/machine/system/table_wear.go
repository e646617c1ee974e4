package system

import (
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/units"
)

// A tableFolder has the page table, which lies past its tier's frames, share the
// tier's last lines. Left outside, it would escape wear levelling, and its busiest
// line would decide the lifetime.
type tableFolder struct {
	memory.Port
	tier int
	size units.Bytes
}

// levelledMemory returns the controller, behind a tableFolder if it needs one.
func (s *system) levelledMemory() memory.Port {
	if host := s.hiddenTiers(); s.Config.OS.Enabled && s.Config.Tiers[host].Levels() {
		return tableFolder{s.controller, host, s.sizes[host]}
	}
	return s.controller
}

func (f tableFolder) Submit(r memory.Request) {
	if offset := layout.Offset(r.Address); layout.TierOf(r.Address) == f.tier && offset >= f.size {
		fromEnd := min(f.size, (offset-f.size)%f.size+units.Bytes(r.Lines)*units.LineSize)
		r.Address = layout.Base(f.tier) + units.PhysicalAddress(f.size-fromEnd)
	}
	f.Port.Submit(r)
}
