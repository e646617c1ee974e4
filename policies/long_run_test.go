package policies

import (
	"math"
	"slices"
	"testing"
)

// A clock of 32 bits would wrap halfway through the trace, and disorder the pages.
func TestClocksRunPast32Bits(t *testing.T) {
	const late = 1<<32 - 1000
	replacer := func(p Policy) Replacer { return p.(*predictMigrate).area.replacer }
	trace := skewedTrace(5000, 20, 0.3)
	for spec, wind := range map[string]func(Policy){
		"predict-migrate:base=lfu":   func(p Policy) { replacer(p).(*lfu).now = late },
		"predict-migrate:base=opt":   func(p Policy) { replacer(p).(*opt).uses = late },
		"nlevel-aging":               func(p Policy) { p.(*nlevelAging).levels[0].arrivals = late },
		"amsqm":                      func(p Policy) { p.(*amsqm).now, p.(*amsqm).loads = late, late },
		"hemem:sample_period=1":      func(p Policy) { p.(*hemem).coolings = 1<<32 - 3 },
		"predict-migrate:base=aging": func(p Policy) { p.(tickingPredictMigrate).area.replacer.(*aging).loads = late },
	} {
		young, old := newFake(t, spec, 8, 12), newFake(t, spec, 8, 12)
		young.tickEvery, old.tickEvery = 50, 50
		wind(old.policy)
		if young.run(trace) != old.run(trace) || !slices.Equal(young.writes, old.writes) || young.annotated() != old.annotated() {
			t.Errorf("%s ends with %s, and late in a run with %s", spec, young.annotated(), old.annotated())
		}
	}
}

func TestHeMemCoolsAPageHoweverLongItWasIdle(t *testing.T) {
	for _, coolings := range []uint64{32, 64, 1 << 32} {
		m := newFake(t, "hemem:sample_period=1", 1, 2)
		m.play("A" + repeated("B", 8))
		m.policy.(*hemem).coolings += coolings
		m.follow(t, step{".", "", "A=0r0w | B=0r0w"})
	}
}

// After 120 idle periods no policy has anything left to forget. Timers keep their phase, so the waits are multiples of 60.
func TestAVeryLongWaitIsLikeALongOne(t *testing.T) {
	trace := skewedTrace(1000, 20, 0.3)
	for _, d := range All() {
		after := func(periods uint64) string {
			m := scaledFake(t, d.Name, 20)
			m.run(trace[:490])
			m.tick(periods)
			m.run(trace[490:])
			return m.layout()
		}
		for _, periods := range []uint64{60 << 32, math.MaxUint64 / 60 * 60} {
			if got, want := after(periods), after(120); got != want {
				t.Errorf("%s holds %q after %d periods, and %q after 120", d.Name, got, periods, want)
			}
		}
	}
}
