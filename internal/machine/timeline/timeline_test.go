package timeline

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sarchlab/akita/v5/sim"

	"github.com/hmsim/hmsim/units"
)

func run(t *testing.T, simulation *sim.Simulation, start func()) {
	t.Helper()
	if err := simulation.Initialize(); err != nil {
		t.Fatal(err)
	}
	start()
	if err := simulation.Run(); err != nil {
		t.Fatal(err)
	}
}

func TestAnAlarmRingsOnceAtItsEarliestSetting(t *testing.T) {
	simulation := sim.MakeBuilder().Build()
	var rings []units.Time
	alarm := New(simulation).NewAlarm("Tier[0].Channel[1]", func(now units.Time) { rings = append(rings, now) })
	run(t, simulation, func() {
		alarm.RingBy(30)
		alarm.RingBy(10)
		alarm.RingBy(20)
	})
	if !slices.Equal(rings, []units.Time{10}) {
		t.Errorf("rang at %v, want once at 10ps", rings)
	}
}

func TestTheHorizonIsTheNextOtherAlarm(t *testing.T) {
	for _, test := range []struct {
		name string
		new  func(*sim.Simulation) *Timeline
		want []units.Time
	}{
		{"alone", New, []units.Time{25, Never}},
		{"in step", NewInStep, []units.Time{10, 25}},
	} {
		simulation := sim.MakeBuilder().Build()
		timeline := test.new(simulation)
		var horizons []units.Time
		var first, second *Alarm
		first = timeline.NewAlarm("First", func(units.Time) { horizons = append(horizons, first.Horizon()) })
		second = timeline.NewAlarm("Second", func(units.Time) { horizons = append(horizons, second.Horizon()) })
		run(t, simulation, func() {
			second.RingBy(25)
			first.RingBy(10)
		})
		if !slices.Equal(horizons, test.want) {
			t.Errorf("%s: horizons %v, want %v", test.name, horizons, test.want)
		}
	}
}

// A timeline in step gives every setting to the engine.
func TestTheBacklogRingsAlarmsInTheEnginesOrder(t *testing.T) {
	ringsOf := func(newTimeline func(*sim.Simulation) *Timeline, seed uint64) (rings []string) {
		simulation, random := sim.MakeBuilder().Build(), rand.New(rand.NewPCG(seed, 0))
		timeline, alarms, longest := newTimeline(simulation), make([]*Alarm, 4), 2+random.Uint64N(20)
		setSome := func(now units.Time) {
			for range 1 + random.IntN(3) {
				alarms[random.IntN(len(alarms))].RingBy(now + units.Time(random.Uint64N(longest)))
			}
		}
		for i := range alarms {
			newAlarm, ahead := timeline.NewAlarm, random.IntN(2) == 0
			if ahead {
				newAlarm = timeline.NewAlarmAhead
			}
			alarms[i] = newAlarm(fmt.Sprintf("Alarm[%d]", i), func(now units.Time) {
				if engine := timeline.Now(); engine > now || engine < now && !ahead {
					t.Errorf("seed %d: alarm %d rang for %v at %v", seed, i, now, engine)
				}
				if rings = append(rings, fmt.Sprint(i, " at ", now)); len(rings) < 200 {
					setSome(now)
				}
			})
		}
		run(t, simulation, func() { setSome(0) })
		return append(rings, fmt.Sprint("the end at ", timeline.Now()))
	}
	for seed := range uint64(200) {
		if got, want := ringsOf(New, seed), ringsOf(NewInStep, seed); !slices.Equal(got, want) {
			t.Fatalf("seed %d: rang\n%q, want\n%q", seed, got, want)
		}
	}
}
