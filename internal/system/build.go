package system

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/cpu"
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/kernel"
	"github.com/hmsim/hmsim/internal/layout"
	"github.com/hmsim/hmsim/internal/replay"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/internal/wiring"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// A Route says which parts of the system a trace's references pass through.
type Route struct {
	Level              trace.Level
	Caches, TLB, Timed bool
}

// RouteOf returns the route of a trace. What has been through caches bypasses ours,
// and a block trace bypasses the TLBs too.
func RouteOf(c config.Config, info trace.Info) Route {
	level := info.Level
	switch {
	case level == trace.Block:
	case c.Trace.Filtered == config.Filtered:
		level = trace.Filtered
	case c.Trace.Filtered == config.Unfiltered:
		level = trace.Processor
	}
	return Route{
		Level:  level,
		Caches: c.Caches.Enabled && level == trace.Processor,
		TLB:    c.TLB.Enabled && level != trace.Block,
		Timed:  c.Trace.Timestamps && info.Timed,
	}
}

// PageSize returns the base page size, which without an OS only divides block requests.
func PageSize(c config.Config) units.Bytes {
	if c.OS.Enabled {
		return c.OS.PageSizes[0]
	}
	return 4 * units.KiB
}

// TierSizes resolves the tiers' sizes. The survey may be nil if none is in percent.
func TierSizes(c config.Config, survey *replay.Survey) (layout.Sizes, error) {
	var footprint uint64
	if survey != nil {
		footprint = survey.Footprint()
	}
	var sizes layout.Sizes
	for _, tier := range c.Tiers {
		size := tier.Size.Resolve(PageSize(c), footprint)
		if size > layout.MaxTierSize {
			return nil, input.Errorf("tiers.%s.size: %v is %v, more than a tier can hold (%v)",
				tier.Name, tier.Size, size, layout.MaxTierSize)
		}
		sizes = append(sizes, size)
	}
	return sizes, nil
}

func (s *system) build() error {
	s.timeline = timeline.New(s.simulation)
	if err := s.buildController(); err != nil {
		return err
	}
	if !s.Config.Core.Enabled {
		s.injector = cpu.NewInjector(s.memory, s.sizes, s.route.Timed)
		return s.simulation.Initialize()
	}
	s.thread = s.timeline.NewThread("Core[0]")
	if s.Config.OS.Enabled {
		if err := s.buildKernel(); err != nil {
			return err
		}
	}
	setup := cpu.Setup{
		Core: s.Config.Core, Caches: s.Config.Caches, TLB: s.Config.TLB,
		BlockTrace: s.route.Level == trace.Block, Timed: s.route.Timed,
		Thread: s.thread, Memory: s.memory, Kernel: s.kernel, Sizes: s.sizes,
	}
	setup.BypassCaches, setup.TLB.Enabled = !s.route.Caches, s.route.TLB
	s.core = cpu.NewCore(setup)
	return s.simulation.Initialize()
}

func (s *system) buildController() error {
	setup := controller.Setup{
		Tiers:    wiring.Tiers(s.Config, s.sizes),
		NewAlarm: func(name string, ring func(units.Time)) controller.Alarm { return s.timeline.NewAlarm(name, ring) },
	}
	if err := s.startLog(&setup); err != nil {
		return err
	}
	s.controller = controller.New(setup)
	s.memory = s.observedMemory()
	return nil
}

func (s *system) buildKernel() (err error) {
	c, pageSize := s.Config, PageSize(s.Config)
	s.disk = devices.NewDisk(*c.Devices[c.Swap.Device])
	setup := kernel.Setup{
		OS: c.OS, Policy: s.Policy, Seed: c.Seed, Survey: s.Survey,
		UsesTLB: s.route.TLB, UsesCaches: s.route.Caches, Pins: s.pins(), OnStep: s.stepHook(),
		Timeline: s.timeline, Thread: s.thread, Memory: s.memory, Disk: s.disk,
	}
	for i, tier := range c.Tiers {
		read, write := s.controller.IdleLatency(i)
		setup.Tiers = append(setup.Tiers, policies.Tier{
			Name: tier.Name, Frames: int(s.sizes[i] / pageSize),
			ReadLatency: read, WriteLatency: write, Wears: c.Devices[tier.Device].Wears(),
		})
	}
	s.kernel, err = kernel.New(setup)
	return err
}
