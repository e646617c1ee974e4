// Package akitaport offers hmsim's memory controller and devices to other Akita
// simulators, as a component that stores data and speaks memprotocol on its port Top.
//
// It needs Akita's serial engine, has no Control port, and cannot be checkpointed.
package akitaport

import (
	"errors"
	"fmt"

	"github.com/sarchlab/akita/v5/mem"
	"github.com/sarchlab/akita/v5/sim"
	"github.com/sarchlab/akita/v5/sim/hooking"
	"github.com/sarchlab/akita/v5/sim/messaging"
	"github.com/sarchlab/akita/v5/sim/naming"
	"github.com/sarchlab/akita/v5/sim/timing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/system/wiring"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// Setup describes a memory.
type Setup struct {
	// Name follows Akita's rules, as in "Memory[0]". Akita panics if another component has it.
	Name string
	// Config gives the tiers and their devices, and has no core or DRAM cache, as in the preset
	// ddr4-2400. The tiers follow each other from address 0, without gaps.
	Config config.Config
}

// pageSize is what a tier's size in pages means without an OS.
const pageSize = 4 * units.KiB

func (s Setup) validate() (err error) {
	if err := s.Config.Validate(); err != nil {
		return err
	}
	switch {
	case s.Config.Core.Enabled:
		return input.Errorf("core.enabled is true, but an Akita memory is only the tiers; start from the preset ddr4-2400")
	case s.Config.DRAMCache.Enabled:
		return input.Errorf("dram_cache.enabled is true, but an Akita memory offers each tier at addresses of its own, and has no DRAM cache")
	}
	// Akita checks names only by panicking.
	defer func() {
		if fault := recover(); fault != nil {
			err = input.Errorf("the memory cannot be named %q: %v", s.Name, fault)
		}
	}()
	naming.MustBeValid(s.Name)
	return nil
}

// A Memory is an Akita component. Requests take effect on the data in the order of
// their arrival. A read is answered when its last line has been read, and a write
// when its last line has entered a write queue.
type Memory struct {
	name       string
	simulation *sim.Simulation
	timeline   *timeline.Timeline
	alarm      *timeline.Alarm
	top        messaging.Port

	controller *memory.Controller
	tierNames  []string
	sizes      layout.Sizes
	storage    *mem.Storage

	intake
	// answers holds the accesses whose time of answering is known, in its order.
	answers []*access
}

// New registers a memory with a simulation. Bind its port Top before Initialize.
func New(simulation *sim.Simulation, setup Setup) (*Memory, error) {
	if err := setup.validate(); err != nil {
		return nil, err
	}
	if _, serial := simulation.Engine().(*timing.SerialEngine); !serial {
		return nil, errors.New("an hmsim memory needs Akita's serial engine")
	}
	m := &Memory{name: setup.Name, simulation: simulation, timeline: timeline.NewInStep(simulation)}
	for _, tier := range setup.Config.Tiers {
		m.tierNames, m.sizes = append(m.tierNames, tier.Name), append(m.sizes, tier.Size.Resolve(pageSize, 0))
	}
	tiers := wiring.Tiers(setup.Config, m.sizes)
	m.intake = newIntake(tiers)
	simulation.RegisterComponent(m)
	m.storage = mem.MakeStorageBuilder().WithSimulation(simulation).WithCapacity(uint64(m.sizes.Total())).Build(m.name + ".Storage")
	m.alarm = m.timeline.NewAlarm(m.name+".Frontend", m.work)
	m.controller = memory.New(memory.Setup{
		Tiers: tiers,
		NewAlarm: func(name string, ring func(units.Time)) memory.Alarm {
			return m.timeline.NewAlarm(m.name+"."+name, ring)
		},
	})
	return m, nil
}

// Name returns the component's name.
func (m *Memory) Name() string { return m.name }

// Storage returns the data, for loading and reading it outside simulated time.
func (m *Memory) Storage() *mem.Storage { return m.storage }

// BindPort binds the one port, Top. Like Akita's components, it panics on any other use.
func (m *Memory) BindPort(slot string, port messaging.Port) {
	if slot != "Top" || m.top != nil {
		panic(fmt.Sprintf("akitaport: %s has no free port %q", m.name, slot))
	}
	port.BindOwner(m, m.name+"."+slot)
	port.AcceptHook(&arrivalHook{m})
	m.simulation.RegisterPort(port)
	m.top = port
}

// An arrivalHook notes when messages arrive, so that their wait in the port counts.
type arrivalHook struct{ memory *Memory }

func (h *arrivalHook) Func(ctx hooking.HookCtx) {
	if ctx.Pos == messaging.HookPosPortMsgRecvd {
		h.memory.arrivals = append(h.memory.arrivals, h.memory.timeline.Now())
	}
}

// NotifyRecv is for the port to call.
func (m *Memory) NotifyRecv(messaging.Port) { m.alarm.RingBy(m.timeline.Now()) }

// NotifyPortFree is for the port to call.
func (m *Memory) NotifyPortFree(messaging.Port) { m.alarm.RingBy(m.timeline.Now()) }

// Finish brings queued writes and dirty row buffers to the cells, which runs the
// engine, and returns the figures of each tier since time 0. Call it when the
// simulation's Run has returned.
func (m *Memory) Finish() ([]Stats, error) {
	m.controller.Flush(max(m.timeline.Now(), m.controller.End()))
	if err := m.simulation.Run(); err != nil {
		return nil, err
	}
	if unanswered := len(m.arrivals) + len(m.answers); unanswered > 0 {
		return nil, fmt.Errorf("%s has not answered %d requests, as nobody takes its responses", m.name, unanswered)
	}
	if err := m.controller.Check(); err != nil {
		return nil, err
	}
	stats := make([]Stats, len(m.tierNames))
	for tier, name := range m.tierNames {
		stats[tier] = statsOf(name, m.controller.Stats(tier, m.timeline.Now()))
	}
	return stats, nil
}
