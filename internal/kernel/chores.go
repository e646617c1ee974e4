package kernel

import "github.com/hmsim/hmsim/trace"

// The kernel needs no events of its own. Mappings and bits change only with
// references, so the core offers it a turn before and after each.

// Due reports whether the kernel wants its turn before the next reference.
func (k *Kernel) Due() bool { return k.thread.Now() >= k.due }

func (k *Kernel) updateDue() { k.due = min(k.timer.due, k.buffering.cleanAt) }

// Attend does the work that has fallen due.
func (k *Kernel) Attend() {
	if k.thread.Now() >= k.timer.due {
		k.tickByTime()
	}
	if k.thread.Now() >= k.buffering.cleanAt {
		k.clean()
	}
	k.updateDue()
}

// Served follows each reference.
func (k *Kernel) Served(ref *trace.Ref) {
	if k.timer.referencesLeft--; k.timer.referencesLeft == 0 || k.hasChores {
		k.doChores(ref)
	}
}

// doChores does what could have evicted the page of a reference in progress.
func (k *Kernel) doChores(ref *trace.Ref) {
	k.deliverSamples()
	k.refillPool()
	k.predict()
	if k.timer.referencesLeft == 0 {
		k.timer.referencesLeft = k.timer.period.References
		k.tick(1)
	}
	k.pay()
	if k.hasChores = k.setup.OnStep != nil; k.hasChores {
		k.reportStep(ref)
	}
}
