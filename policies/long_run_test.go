package policies_test

import (
	"math"
	"testing"

	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

// After 120 idle periods no policy has anything left to forget. Timers keep their phase, so the waits are multiples of 60.
func TestAVeryLongWaitIsLikeALongOne(t *testing.T) {
	trace := pagingtest.SkewedTrace(1000, 20, 0.3)
	for _, d := range policies.All() {
		after := func(periods uint64) string {
			m := scaledFake(t, d.Name, 20)
			m.Run(trace[:490])
			m.Tick(periods)
			m.Run(trace[490:])
			return m.Layout()
		}
		for _, periods := range []uint64{60 << 32, math.MaxUint64 / 60 * 60} {
			if got, want := after(periods), after(120); got != want {
				t.Errorf("%s holds %q after %d periods, and %q after 120", d.Name, got, periods, want)
			}
		}
	}
}
