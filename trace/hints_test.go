package trace

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/units"
)

func TestAdviceIsNoReference(t *testing.T) {
	for kind := Load; kind <= Release; kind++ {
		if kind.Writes() != (kind == Store || kind == Modify) || kind.IsAdvice() != (kind == Hint || kind == Release) {
			t.Errorf("kind %d: writes %t, is advice %t", kind, kind.Writes(), kind.IsAdvice())
		}
	}
	if _, info, err := readAll(Slice("s", Block, []Ref{{Kind: Hint, Size: 8192}, {}}), Options{}); err != nil || !info.Advises {
		t.Errorf("got %+v, error %v", info, err)
	}
	_, _, err := readAll(Slice("s", Processor, []Ref{{Kind: Release, Instructions: 1}}), Options{})
	wantBadInput(t, err, "no instructions")
}

func TestHintsAnnounceEachChangeOfPage(t *testing.T) {
	load := func(address units.Address) Ref { return Ref{Address: address, Size: 8, Instructions: 1} }
	hint := func(address units.Address) Ref { return Ref{Address: address, Size: 8, Kind: Hint} }
	wantRefs(t, mustRead(t, mustWorkload(t, "scan:pages=3,refs=6,writes=0,gap=0,hints=2"), Options{}), []Ref{
		hint(4096), load(0), load(2048), hint(8192), load(4096), load(6144), load(8192), load(10240),
	})
}

func TestHintsLeaveTheReferencesAlone(t *testing.T) {
	for _, w := range Workloads() {
		spec := withLength(w.Name, "3000") + ",pages=50"
		plain, info, _ := readAll(mustWorkload(t, spec), Options{})
		if info.Advises {
			t.Errorf("%s advises without hints", spec)
		}
		for _, distance := range []int{1, 7, 2500, 1e6} {
			var want, got []Ref
			for i, ref := range plain {
				if j := i + distance; j < len(plain) && plain[j].Address/4096 != plain[j-1].Address/4096 {
					want = append(want, Ref{Address: plain[j].Address, Size: plain[j].Size, Kind: Hint})
				}
				want = append(want, ref)
			}
			hinted, err := each(mustWorkload(t, fmt.Sprint(spec, ",hints=", distance)), Options{}, 3, func(r Ref) { got = append(got, r) })
			if wantRefs(t, got, want); err != nil || !hinted.Advises || !slices.Equal(hinted.Pins, info.Pins) {
				t.Errorf("%s has %+v, error %v", spec, hinted, err)
			}
		}
	}
}
