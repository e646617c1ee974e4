package tiering

import (
	"testing"

	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

func TestClocksRunPast32Bits(t *testing.T) {
	for spec, wind := range map[string]func(paging.Policy){
		"nlevel-aging":              func(p paging.Policy) { p.(*nlevelAging).counters.Shift(1<<32 - 50) },
		"nlevel-aging:relevel=tick": func(p paging.Policy) { p.(*nlevelAging).levels[0].(*watchedLevel).arrivals = pagingtest.Late },
		"hemem:sample_period=1":     func(p paging.Policy) { p.(*hemem).coolings = 1<<32 - 3 },
	} {
		old := pagingtest.NewFake(t, spec, 8, 12)
		wind(old.Policy)
		pagingtest.WantAlike(t, pagingtest.NewFake(t, spec, 8, 12), old)
	}
}
