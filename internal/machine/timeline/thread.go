package timeline

import (
	"errors"
	"iter"

	"github.com/hmsim/hmsim/units"
)

// Activity is what a thread spends time on.
type Activity uint8

// The activities. experiments.TimeByCause describes them.
const (
	Compute Activity = iota
	Memory
	Translation
	Faults
	Swap
	Migration
	Policy
	Switches
	Idle
	Drain
	activities
)

// Spending is time by activity.
type Spending [activities]units.Time

// A Thread is a component written as sequential code. It keeps its own time,
// which runs ahead of the engine's until it needs an answer from another component.
// Its fibers take turns in that time, as processes do on a core.
type Thread struct {
	// OnResume, if set, is called whenever the engine gives the thread a turn.
	OnResume func()

	now   units.Time
	spent Spending
	alarm *Alarm

	fibers     []fiber
	current    int
	handedOver bool
}

type fiber struct {
	resume   func() (struct{}, bool)
	stop     func()
	yield    func(struct{}) bool
	returned bool
}

var (
	errStuck   = errors.New("internal error: a core waits for a request that never completes")
	errStopped = errors.New("the thread was stopped")
)

// IsStop reports whether a panic is the one by which Join unwinds a fiber. It must be let through.
func IsStop(cause any) bool { return cause == any(errStopped) }

// NewThread registers a thread.
func (t *Timeline) NewThread(name string) *Thread {
	thread := &Thread{}
	thread.alarm = t.NewAlarm(name, thread.takeTurn)
	return thread
}

func (t *Thread) takeTurn(units.Time) {
	if t.OnResume != nil {
		t.OnResume()
	}
	for t.handedOver = true; t.handedOver && t.alarm.timeline.failure == nil; {
		t.handedOver = false
		t.fibers[t.current].resume()
	}
}

// Start has the engine run the first of some fibers from the thread's time on.
// An error in one ends all threads. Call Join once the engine stops.
func (t *Thread) Start(bodies ...func() error) {
	t.fibers, t.current = make([]fiber, len(bodies)), 0
	for i, body := range bodies {
		f := &t.fibers[i]
		f.resume, f.stop = iter.Pull(func(yield func(struct{}) bool) {
			defer func() {
				if cause := recover(); cause != nil && !IsStop(cause) {
					panic(cause)
				}
			}()
			f.yield = yield
			if err := body(); err != nil {
				t.alarm.timeline.failure = err
			}
			f.returned = true
		})
	}
	t.WakeBy(t.now)
}

// Join releases the thread and returns the error that ended the threads, if any.
func (t *Thread) Join() error {
	err := t.alarm.timeline.failure
	for _, f := range t.fibers {
		if f.stop(); err == nil && !f.returned {
			err = errStuck
		}
	}
	return err
}

// HandOver names the fiber that goes on when the current one returns.
func (t *Thread) HandOver(to int) { t.current, t.handedOver = to, true }

// SwitchTo runs another fiber, until some fiber switches back.
func (t *Thread) SwitchTo(to int) {
	leaving := &t.fibers[t.current]
	t.HandOver(to)
	leaving.pause()
}

func (f *fiber) pause() {
	if !f.yield(struct{}{}) {
		panic(errStopped)
	}
}

// Now returns the thread's time.
func (t *Thread) Now() units.Time { return t.now }

// Spend advances the thread's time.
func (t *Thread) Spend(span units.Time, on Activity) {
	t.spent[on] += span
	t.now = t.now.Add(span)
}

// StallUntil advances the thread's time to a moment, unless it is there already.
func (t *Thread) StallUntil(at units.Time, on Activity) {
	if at > t.now {
		t.Spend(at-t.now, on)
	}
}

// WakeBy ends the thread's sleep at a time. The thread must then stall until that
// time before it acts, because other components may have worked up to it.
func (t *Thread) WakeBy(at units.Time) { t.alarm.RingBy(max(at, t.now)) }

// Sleep lets other components run until a call of WakeBy takes effect.
func (t *Thread) Sleep() { t.fibers[t.current].pause() }

// Sync lets other components catch up with the thread's time.
func (t *Thread) Sync() {
	t.WakeBy(t.now)
	t.Sleep()
}

// Spent returns where the time since the last ResetSpending went.
func (t *Thread) Spent() Spending { return t.spent }

// ResetSpending forgets the time spent so far.
func (t *Thread) ResetSpending() { t.spent = Spending{} }
