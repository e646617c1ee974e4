package metric

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/experiments"
)

func TestParetoOptimalRunsAreBeatenInNothingOrNotInAll(t *testing.T) {
	got := ParetoOptimal([]result{
		{TimeNS: 1, EnergyNJ: 5, ProjectedLifetimeYears: new(1.0)},
		{TimeNS: 2, EnergyNJ: 4, ProjectedLifetimeYears: new(1.0)},
		{TimeNS: 2, EnergyNJ: 5, ProjectedLifetimeYears: new(1.0)},
		{TimeNS: 9, EnergyNJ: 9},
		{TimeNS: 1, EnergyNJ: 5, ProjectedLifetimeYears: new(1.0)},
	}, func(r result, m Metric) float64 { return m.Of(&r) })
	if want := []bool{true, true, false, true, true}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTiesShareARank(t *testing.T) {
	values := []float64{3, 1, math.NaN(), 1, math.Inf(1)}
	ranks := func(m Metric) (all []float64) {
		for _, value := range values {
			all = append(all, m.Rank(value, values))
		}
		return all
	}
	if got := fmt.Sprint(ranks(Time), ranks(Lifetime)); got != "[3 1 NaN 1 4] [2 3 NaN 3 1]" {
		t.Error(got)
	}
}

func TestBreakdownsLeaveOutNoCause(t *testing.T) {
	if len(TimeParts(experiments.TimeByCause{})) != reflect.TypeFor[experiments.TimeByCause]().NumField() ||
		len(LineParts(experiments.LinesByCause{})) != reflect.TypeFor[experiments.LinesByCause]().NumField() ||
		len(EnergyParts(experiments.Energy{}))+1 != reflect.TypeFor[experiments.Energy]().NumField() {
		t.Error("a result has a cause of time, traffic or energy that the tables lack")
	}
}

func TestNamesReadAsASentence(t *testing.T) {
	for i, want := range []string{"faults", "faults and time", "faults, time and energy"} {
		if got := Names([]Metric{Faults, Time, Energy}[:i+1]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
