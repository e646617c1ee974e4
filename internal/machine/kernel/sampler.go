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
func (k *Kernel) Accessed(address units.PhysicalAddress, lines uint32, write bool) {
	if write {
		k.wear(address, uint64(lines))
	}
	if k.sampler.left--; k.sampler.left == 0 {
		k.takeSample(address, write)
	}
}

func (k *Kernel) takeSample(address units.PhysicalAddress, write bool) {
	s, t := &k.sampler, &k.tiers[layout.TierOf(address)]
	s.left = s.period
	page := t.at(frameID(layout.Offset(address) >> t.pageShift)).page
	p := k.cpu.running
	p.samples, p.hasChores = append(p.samples, policies.Access{Page: policies.PageID(page), Write: write}), true
}

func (k *Kernel) deliverSamples(of *process) {
	for _, sample := range of.samples {
		if id := pagetable.PageID(sample.Page); id != noPage && k.pages[id].where == resident {
			k.sampler.policy.Sample(sample)
			k.returned()
		}
	}
	of.samples = of.samples[:0]
}
