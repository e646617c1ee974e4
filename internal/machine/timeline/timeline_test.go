package timeline

import (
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
