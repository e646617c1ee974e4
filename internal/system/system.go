// Package system wires a config into an Akita simulation and runs a trace on it.
package system

import (
	"fmt"

	"github.com/sarchlab/akita/v5/sim"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/cpu"
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/kernel"
	"github.com/hmsim/hmsim/internal/layout"
	"github.com/hmsim/hmsim/internal/replay"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// Setup describes one run. Its config is valid.
type Setup struct {
	Config config.Config
	// Policy is unused without an OS.
	Policy policies.Choice
	Stream *replay.Stream
	// Survey is needed for sizes in percent, and by a policy that knows the future.
	Survey *replay.Survey
	// Observers may be nil.
	Observers *Observers
	// OnStep, if set, hears of the kernel's state after each reference. An error from it ends the run.
	OnStep func(kernel.Step) error
}

type system struct {
	Setup
	route Route
	sizes layout.Sizes

	simulation *sim.Simulation
	timeline   *timeline.Timeline
	controller *controller.Controller
	// memory is the controller, or a recorder in front of it.
	memory kernel.Memory
	// closing is set only for a recording.
	closing *timeline.Alarm
	// Either the core and its thread are set, or the injector.
	core     *cpu.Core
	thread   *timeline.Thread
	injector *cpu.Injector
	// The kernel and the disk are nil without an OS.
	kernel *kernel.Kernel
	disk   *devices.SwapDisk

	// start is when measuring began, and now when the latest phase ended.
	start, now units.Time
}

// newSystem returns a system that has yet to be built, and must be terminated.
func newSystem(setup Setup) (s *system, err error) {
	s = &system{Setup: setup, route: RouteOf(setup.Config, setup.Stream.Info())}
	if s.sizes, err = TierSizes(setup.Config, setup.Survey); err != nil {
		return nil, err
	}
	if s.Observers == nil {
		s.Observers = &Observers{}
	}
	s.simulation, err = s.Observers.newSimulation()
	return s, err
}

// CheckFit builds the system and its policy, and replays nothing.
func CheckFit(setup Setup) error {
	s, err := newSystem(setup)
	if err != nil {
		return err
	}
	return s.terminate(s.build())
}

// Run replays the warm-up and then the measured references, and checks the books.
func Run(setup Setup) (outcome Outcome, err error) {
	s, err := newSystem(setup)
	if err != nil {
		return Outcome{}, err
	}
	defer func() { err = s.terminate(err) }()
	if err := s.build(); err != nil {
		return Outcome{}, err
	}
	if err := s.startMonitor(); err != nil {
		return Outcome{}, err
	}
	if err := s.warmUp(); err != nil {
		return Outcome{}, err
	}
	limit := setup.Config.Trace.Limit
	if limit == 0 {
		limit = replay.Unlimited
	}
	if err := s.runPhase(limit); err != nil {
		return Outcome{}, err
	}
	outcome = s.outcome()
	if outcome.Replayed.References == 0 {
		return Outcome{}, s.errNothingToMeasure()
	}
	if err := s.checkBooks(outcome); err != nil {
		return Outcome{}, fmt.Errorf("internal error, the books do not balance: %w", err)
	}
	return outcome, s.finishRecords()
}

func (s *system) errNothingToMeasure() error {
	if s.Stream.Read() == 0 {
		return input.Errorf("the trace has no references")
	}
	return input.Errorf("trace.warmup: a warm-up of %d references leaves nothing to measure, as the trace has %d",
		s.Config.Trace.Warmup, s.Stream.Read())
}

// warmUp keeps the state that the first references leave, and forgets their counts.
func (s *system) warmUp() error {
	if s.Config.Trace.Warmup == 0 {
		return nil
	}
	if err := s.runPhase(s.Config.Trace.Warmup); err != nil {
		return err
	}
	s.now = max(s.now, s.timeline.Now())
	s.start = s.now
	s.controller.Reset(s.start)
	if s.core == nil {
		s.injector.ResetCounts()
		return nil
	}
	s.thread.StallUntil(s.start, timeline.Drain)
	s.thread.ResetSpending()
	s.core.ResetCounts()
	if s.kernel != nil {
		s.kernel.ResetCounts()
	}
	return nil
}

// runPhase replays some references, and then drains every queue.
func (s *system) runPhase(references uint64) error {
	s.Stream.Begin(references)
	if err := s.replay(); err != nil {
		return err
	}
	if s.kernel != nil {
		s.now = max(s.now, s.kernel.End())
	}
	s.controller.Flush(max(s.now, s.controller.End(), s.timeline.Now()))
	if err := s.simulation.Run(); err != nil {
		return err
	}
	if s.now = max(s.now, s.controller.End()); s.now >= units.EndOfTime {
		return input.Errorf("simulated time has passed %.0f days, the most that a run can last; "+
			"shorten the trace, or set trace.timestamps = false", units.EndOfTime.Seconds()/(24*3600))
	}
	if s.core != nil {
		s.thread.StallUntil(s.now, timeline.Drain)
	}
	return nil
}

// replay runs the engine until it has no more events.
func (s *system) replay() error {
	if s.core == nil {
		s.injector.Start(s.Stream, s.now)
		if err := s.simulation.Run(); err != nil {
			return err
		}
		s.now = s.injector.Now()
		return s.injector.Join()
	}
	s.thread.Start(func() error {
		return guard(func() error { return s.core.Replay(s.Stream) })
	})
	failure, err := s.simulation.Run(), s.thread.Join()
	if failure != nil {
		return failure
	}
	s.now = s.thread.Now()
	return err
}
