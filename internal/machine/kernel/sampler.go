package kernel

import (
	"fmt"
	"math"

	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// A sampler picks one in N of the program's accesses to memory, as a performance counter would.
type sampler struct {
	policy       policies.Sampler
	period, left uint64
	// pending holds the samples of each process's reference in progress.
	pending [][]policies.Access

	scheduler *Scheduler
	link      *link
	pages     *pageBook
	frames    *frameBook
}

func (s *sampler) connect() error {
	s.period = math.MaxUint64
	if s.policy = roleOf[policies.Sampler](s.link); s.policy != nil {
		s.period = s.policy.SamplePeriod()
	}
	if s.left = s.period; s.period == 0 {
		return fmt.Errorf("policy %s has a sample period of 0", s.link.name)
	}
	return nil
}

func (s *sampler) take(address units.PhysicalAddress, write bool) {
	s.left = s.period
	page, p := s.frames.tiers[layout.TierOf(address)].Holding(address).Page, s.scheduler.cpu.running
	s.pending[p.id], p.hasChores = append(s.pending[p.id], policies.Access{Page: policies.PageID(page), Write: write}), true
}

func (s *sampler) deliver(of layout.ProcessID) {
	for _, sample := range s.pending[of] {
		if id := pagetable.PageID(sample.Page); id != noPage && s.pages.isResident(id) {
			s.policy.Sample(sample)
			s.link.returned()
		}
	}
	s.pending[of] = s.pending[of][:0]
}
