package workloads_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
	"github.com/hmsim/hmsim/units"
)

func TestHintsAnnounceEachChangeOfPage(t *testing.T) {
	load := func(address units.Address) trace.Ref { return trace.Ref{Address: address, Size: 8, Instructions: 1} }
	hint := func(address units.Address) trace.Ref { return trace.Ref{Address: address, Size: 8, Kind: trace.Hint} }
	tracetest.WantRefs(t, tracetest.MustRead(t, tracetest.MustWorkload(t, "scan:pages=3,refs=6,writes=0,gap=0,hints=2"), trace.Options{}), []trace.Ref{
		hint(4096), load(0), load(2048), hint(8192), load(4096), load(6144), load(8192), load(10240),
	})
}

func TestHintsLeaveTheReferencesAlone(t *testing.T) {
	for _, w := range trace.Workloads() {
		spec := tracetest.WithLength(w.Name, "3000") + ",pages=50"
		plain, info, _ := tracetest.ReadAll(tracetest.MustWorkload(t, spec), trace.Options{})
		if info.Advises {
			t.Errorf("%s advises without hints", spec)
		}
		for _, distance := range []int{1, 7, 2500, 1e6} {
			var want, got []trace.Ref
			for i, ref := range plain {
				if j := i + distance; j < len(plain) && plain[j].Address/4096 != plain[j-1].Address/4096 {
					want = append(want, trace.Ref{Address: plain[j].Address, Size: plain[j].Size, Kind: trace.Hint})
				}
				want = append(want, ref)
			}
			hinted, err := tracetest.Each(tracetest.MustWorkload(t, fmt.Sprint(spec, ",hints=", distance)), trace.Options{}, 3, func(r trace.Ref) { got = append(got, r) })
			if tracetest.WantRefs(t, got, want); err != nil || !hinted.Advises || !slices.Equal(hinted.Pins, info.Pins) {
				t.Errorf("%s has %+v, error %v", spec, hinted, err)
			}
		}
	}
}
