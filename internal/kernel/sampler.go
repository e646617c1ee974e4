package kernel

import (
	"fmt"
	"math"

	"github.com/hmsim/hmsim/internal/layout"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// A sampler picks one in N of the program's accesses to memory, as a performance counter would.
type sampler struct {
	policy       policies.Sampler
	period, left uint64
	// taken holds samples until the reference in progress has been served.
	taken []policies.Access
}

func (k *Kernel) connectSampler() error {
	s := &k.sampler
	s.period = math.MaxUint64
	if s.policy, _ = k.policy.(policies.Sampler); s.policy != nil {
		s.period = s.policy.SamplePeriod()
	}
	if s.left = s.period; s.period == 0 {
		return fmt.Errorf("policy %s has a sample period of 0", k.setup.Policy.Name)
	}
	return nil
}

// Accessed follows each access of the program that goes to memory.
func (k *Kernel) Accessed(address units.PhysicalAddress, write bool) {
	if k.sampler.left--; k.sampler.left == 0 {
		k.takeSample(address, write)
	}
}

func (k *Kernel) takeSample(address units.PhysicalAddress, write bool) {
	s, t := &k.sampler, &k.tiers[layout.TierOf(address)]
	s.left, k.hasChores = s.period, true
	page := t.at(frameID(layout.Offset(address) >> t.pageShift)).page
	s.taken = append(s.taken, policies.Access{Page: policies.PageID(page), Write: write})
}

func (k *Kernel) deliverSamples() {
	s := &k.sampler
	for _, sample := range s.taken {
		if id := pagetable.PageID(sample.Page); id != noPage && k.pages[id].where == resident {
			s.policy.Sample(sample)
			k.returned()
		}
	}
	s.taken = s.taken[:0]
}
