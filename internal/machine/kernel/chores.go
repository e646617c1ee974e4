package kernel

import "github.com/hmsim/hmsim/trace"

// Mappings and bits change only with references, so the kernel needs no timer
// event. The core offers it a turn before and after each reference.

// Due reports whether the kernel wants a call of Attend before the next reference.
func (k *Kernel) Due() bool { return k.thread.Now() >= k.due }

func (k *Kernel) updateDue() { k.due = min(k.timer.due, k.cpu.sliceEnd, k.cpu.syncAt) }

// Attend does the work that has fallen due.
func (k *Kernel) Attend() {
	c := k.cpu
	if c.thread.Now() >= c.sliceEnd {
		k.yield(0, noJob)
	}
	if c.thread.Now() >= c.syncAt {
		c.thread.Sync()
		c.syncAt = c.thread.Now() + skew
	}
	if k.tickIsDue() {
		if k.catchUp(); k.tickIsDue() {
			k.tickByTime()
		}
	}
	k.updateDue()
}

// Served follows each reference.
func (k *Kernel) Served(ref *trace.Ref) {
	if k.timer.referencesLeft--; k.timer.referencesLeft == 0 || k.cpu.running.hasChores {
		k.doChores(ref)
	}
}

// doChores does what could have evicted the page of a reference in progress.
func (k *Kernel) doChores(ref *trace.Ref) {
	ticks := k.timer.referencesLeft == 0
	if ticks {
		k.timer.referencesLeft = k.timer.period.References
	}
	k.catchUp()
	p := k.cpu.running
	p.hasChores = k.setup.OnStep != nil || k.cpu.referencesLeft > 0
	k.deliverSamples(p)
	if p.faulted {
		k.refillPool()
	}
	k.predict(p)
	if ticks {
		k.tick(1)
	}
	k.pay()
	if k.setup.OnStep != nil {
		k.reportStep(ref)
	}
	p.faulted = false
	if c := k.cpu; c.referencesLeft > 0 {
		if c.referencesLeft--; c.referencesLeft == 0 {
			// The switch waits for a next reference, as the process may have none.
			c.sliceEnd = 0
			k.updateDue()
		}
	}
}
