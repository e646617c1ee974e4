package kernel

import "github.com/hmsim/hmsim/trace"

// Mappings and bits change only with references, so the kernel needs no timer
// event. The core offers it a turn before and after each reference.

// Due reports whether the kernel wants a call of Tick before the next reference.
func (k *Kernel) Due() bool { return k.thread.Now() >= k.timer.due }

// Served follows each reference.
func (k *Kernel) Served(ref *trace.Ref) {
	if k.timer.referencesLeft--; k.timer.referencesLeft == 0 || k.hasChores {
		k.doChores(ref)
	}
}

// doChores does what could have evicted the page of a reference in progress.
func (k *Kernel) doChores(ref *trace.Ref) {
	k.catchUp()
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
