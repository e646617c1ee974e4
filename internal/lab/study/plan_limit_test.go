package study

import (
	"slices"
	"testing"
)

func TestALimitNeverLengthensAPlan(t *testing.T) {
	limit := func(value string) Setting { return Setting{"trace.limit", value} }
	for _, c := range []struct {
		given []string
		want  string
	}{
		{[]string{"1e6"}, "25000"}, {[]string{"100"}, "100"}, {[]string{"0"}, "0"}, {[]string{"10000", "50000"}, "25000"},
	} {
		got := Plan{Set: []Setting{limit("25000")}}.with(Each(c.given, limit)).Set
		if !slices.Equal(got, []Setting{limit(c.want)}) {
			t.Errorf("after %v: got %v, want %s", c.given, got, c.want)
		}
	}
}
