package study

import (
	"math"
	"slices"
	"testing"
)

func TestVerdicts(t *testing.T) {
	nan := math.NaN()
	for want, all := range map[Verdict][]Verdict{
		Reproduced: {
			Effect(0.4, 0.31), Effect(0.4, 0.49), Effect(-0.4, -0.31), EffectWithin(0.2, 0.4, 0.16), EffectWithin(0.2, math.Inf(1), 9),
			Holds(3, 3), Exact(7, 7),
		},
		SameDirection: {Effect(0.4, 0.29), Effect(0.4, 0.51), Effect(0.4, 0.01), Effect(-0.4, -0.02), Holds(2, 3)},
		NotReproduced: {Effect(0.4, 0.009), Effect(0.4, -0.4), Effect(-0.4, 0.4), EffectWithin(0, 0.4, 0), Holds(2, 4), Exact(7, 8)},
		NotTested:     {Effect(0.4, nan), Holds(0, 0), Exact(7, nan)},
	} {
		for i, got := range all {
			if got != want {
				t.Errorf("case %d of %q is %q", i, want, got)
			}
		}
	}
}

func TestRematch(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		a, b Contender
		want []string
	}{
		{Contender{"a", 1, 10, 5}, Contender{"b", 2, 20, 4}, []string{"a", "a", "b", "no"}},
		{Contender{"a", 1, 25, 5}, Contender{"b", 2, 20, 5}, []string{"a", "b", "tie", "yes: the paper's measure picks one that takes 25.0% longer"}},
		{Contender{"a", 1, 201, 5}, Contender{"b", 2, 200, 6}, []string{"a", "tie", "a", "the lead becomes a tie"}},
		{Contender{"a", 0, 25, 5}, Contender{"b", 0, 20, 6}, []string{"tie", "b", "a", "timing breaks the tie"}},
		{Contender{"a", nan, 25, 5}, Contender{"b", nan, 20, 6}, []string{Absent, "b", "a", "not tested"}},
	} {
		if got := (Rematch{Contenders: []Contender{c.a, c.b}}).row()[3:]; !slices.Equal(got, c.want) {
			t.Errorf("%v against %v: %q", c.a, c.b, got)
		}
	}
}

func TestWords(t *testing.T) {
	got := []string{Number(1234.56, 1), Number(-0.004, 2), Percent(math.NaN()), Change(Saving(105, 100), "fewer", "more"), Change(Saving(1, 0), "", "")}
	if !slices.Equal(got, []string{"1,235", "0.00", Absent, "5.0% more", Absent}) {
		t.Error(got)
	}
}
