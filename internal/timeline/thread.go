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
	Idle
	Drain
	activities
)

// Spending is time by activity.
type Spending [activities]units.Time

// A Thread is a component written as sequential code. It keeps its own time,
// which runs ahead of the engine's until it needs an answer from another component.
type Thread struct {
	now   units.Time
	spent Spending
	alarm *Alarm

	resume func() (struct{}, bool)
	stop   func()
	yield  func(struct{}) bool
	err    error
}

var (
	errStuck   = errors.New("internal error: the core waits for a request that never completes")
	errStopped = errors.New("the thread was stopped")
)

// NewThread registers a thread.
func (t *Timeline) NewThread(name string) *Thread {
	thread := &Thread{}
	thread.alarm = t.NewAlarm(name, func(units.Time) { thread.resume() })
	return thread
}

// Start has the engine run body from the thread's time on. Call Join once the engine stops.
func (t *Thread) Start(body func() error) {
	t.err = errStuck
	t.resume, t.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if cause := recover(); cause != nil && cause != any(errStopped) {
				panic(cause)
			}
		}()
		t.yield = yield
		t.err = body()
	})
	t.WakeBy(t.now)
}

// Join releases the thread and returns its body's error.
func (t *Thread) Join() error {
	t.stop()
	return t.err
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
func (t *Thread) Sleep() {
	if !t.yield(struct{}{}) {
		panic(errStopped)
	}
}

// Sync lets other components catch up with the thread's time.
func (t *Thread) Sync() {
	t.WakeBy(t.now)
	t.Sleep()
}

// Spent returns where the time since the last ResetSpending went.
func (t *Thread) Spent() Spending { return t.spent }

// ResetSpending forgets the time spent so far.
func (t *Thread) ResetSpending() { t.spent = Spending{} }
