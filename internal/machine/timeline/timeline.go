// Package timeline puts the simulator's components on Akita's engine. Nothing
// ticks: each component has one alarm, set for when it next has work to do.
package timeline

import (
	"math"

	"github.com/sarchlab/akita/v5/sim"
	"github.com/sarchlab/akita/v5/sim/messaging"
	"github.com/sarchlab/akita/v5/sim/timing"

	"github.com/hmsim/hmsim/units"
)

// Never is the time of an alarm that is not set.
const Never units.Time = math.MaxUint64

// A Timeline holds the alarms of one simulation.
type Timeline struct {
	simulation *sim.Simulation
	engine     timing.Engine
	alarms     []*Alarm
	alone      bool
	backlog
	// failure is the error that ended the threads.
	failure error
}

// New returns a timeline whose alarms are all the events of a simulation.
func New(simulation *sim.Simulation) *Timeline {
	return &Timeline{simulation: simulation, engine: simulation.Engine(), alone: true, backlog: backlog{booked: Never}}
}

// NewInStep returns a timeline whose components never work ahead of the engine's
// clock, as they must not when the simulation has events that it cannot see.
func NewInStep(simulation *sim.Simulation) *Timeline {
	return &Timeline{simulation: simulation, engine: simulation.Engine()}
}

// Now returns the time of the engine's latest event.
func (t *Timeline) Now() units.Time { return units.Time(t.engine.CurrentTime()) }

// An Alarm is a registered Akita component that calls a function at a set time.
type Alarm struct {
	timeline *Timeline
	name     string
	ring     func(now units.Time)
	at       units.Time
	// worksAhead is set if its owner has no use for the engine's time.
	worksAhead bool
	spare      []*wakeup
}

// NewAlarm registers a component. Its name follows Akita's rules, as in "Tier[0].Channel[1]".
func (t *Timeline) NewAlarm(name string, ring func(now units.Time)) *Alarm {
	alarm := &Alarm{timeline: t, name: name, ring: ring, at: Never}
	t.alarms = append(t.alarms, alarm)
	t.engine.RegisterHandler(name, alarm)
	t.simulation.RegisterComponent(alarm)
	return alarm
}

// NewAlarmAhead is NewAlarm for a component that works ahead of the engine, up to its Horizon.
// When its turn comes next, it is rung as part of the event in progress.
func (t *Timeline) NewAlarmAhead(name string, ring func(now units.Time)) *Alarm {
	alarm := t.NewAlarm(name, ring)
	alarm.worksAhead = true
	return alarm
}

// RingBy makes the alarm ring at a time, unless it is set for an earlier one.
// Ringing unsets it. The time must not be before that of the ring in progress.
func (a *Alarm) RingBy(at units.Time) {
	if at >= a.at {
		return
	}
	if a.at = at; a.timeline.alone {
		a.timeline.note(setting{at, a})
	} else {
		a.schedule(at)
	}
}

func (a *Alarm) schedule(at units.Time) {
	var event *wakeup
	if last := len(a.spare) - 1; last >= 0 {
		event, a.spare = a.spare[last], a.spare[:last]
	} else {
		event = &wakeup{handler: a.name}
	}
	event.at = at
	a.timeline.engine.Schedule(event)
}

// Next returns when the alarm will ring, or Never.
func (a *Alarm) Next() units.Time { return a.at }

// Horizon returns the earliest time at which another component may act. The
// alarm's owner can do all its work before then without an event.
func (a *Alarm) Horizon() units.Time {
	if !a.timeline.alone {
		return a.timeline.Now()
	}
	horizon := Never
	for _, other := range a.timeline.alarms {
		if other != a {
			horizon = min(horizon, other.at)
		}
	}
	return horizon
}

// Handle rings the alarm. Akita cannot cancel an event, so those that an earlier
// setting replaced arrive here too.
func (a *Alarm) Handle(event timing.Event) {
	fired, _ := event.(*wakeup)
	a.spare = append(a.spare, fired)
	if a.timeline.alone {
		a.timeline.workOff(fired.at)
	} else {
		a.ringIfSetFor(fired.at)
	}
}

func (a *Alarm) ringIfSetFor(now units.Time) {
	if now == a.at {
		a.at = Never
		a.ring(now)
	}
}

// Name returns the component's name.
func (a *Alarm) Name() string { return a.name }

// BindPort refuses: these components call each other directly.
func (a *Alarm) BindPort(string, messaging.Port) { panic("timeline: " + a.name + " has no ports") }

// NotifyRecv is never called, for lack of ports.
func (*Alarm) NotifyRecv(messaging.Port) {}

// NotifyPortFree is never called, for lack of ports.
func (*Alarm) NotifyPortFree(messaging.Port) {}

type wakeup struct {
	at      units.Time
	handler string
}

func (w *wakeup) Time() timing.VTimeInPicoSec { return timing.VTimeInPicoSec(w.at) }
func (w *wakeup) HandlerID() string           { return w.handler }
func (*wakeup) IsSecondary() bool             { return false }
