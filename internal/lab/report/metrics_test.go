package report

import (
	"fmt"
	"slices"
	"testing"
)

func TestDisagreementsAreWinsWithoutFewerFaults(t *testing.T) {
	results := []result{
		{PageFaults: 10, TimeNS: 5, EnergyNJ: 1, LifetimeYears: new(2.0)},
		{PageFaults: 20, TimeNS: 4, EnergyNJ: 3, LifetimeYears: new(1.0)},
		{PageFaults: 20, TimeNS: 6, EnergyNJ: 3},
	}
	got := fmt.Sprint(byTime.disagreements(results), byEnergy.disagreements(results), byLifetime.disagreements(results))
	if want := "[{1 0} {1 2}] [] [{2 0} {2 1}]"; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestParetoOptimalRunsAreBeatenInNothingOrNotInAll(t *testing.T) {
	got := ParetoOptimal([]result{
		{TimeNS: 1, EnergyNJ: 5, ProjectedLifetimeYears: new(1.0)},
		{TimeNS: 2, EnergyNJ: 4, ProjectedLifetimeYears: new(1.0)},
		{TimeNS: 2, EnergyNJ: 5, ProjectedLifetimeYears: new(1.0)},
		{TimeNS: 9, EnergyNJ: 9},
		{TimeNS: 1, EnergyNJ: 5, ProjectedLifetimeYears: new(1.0)},
	})
	if want := []bool{true, true, false, true, true}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
