package pagingtest

import (
	"slices"
	"testing"
)

// Late is where a clock of 32 bits would wrap halfway through the trace of WantAlike, and disorder the pages.
const Late = 1<<32 - 1000

// WantAlike runs one trace on two fakes of 20 frames, which differ only in that the clocks of old were wound on.
func WantAlike(t *testing.T, young, old *Fake) {
	t.Helper()
	trace := SkewedTrace(5000, 20, 0.3)
	young.TickEvery, old.TickEvery = 50, 50
	if young.Run(trace) != old.Run(trace) || !slices.Equal(young.writes, old.writes) || young.Annotated() != old.Annotated() {
		t.Errorf("%s ends with %s, and late in a run with %s", young.Choice.Spec, young.Annotated(), old.Annotated())
	}
}
