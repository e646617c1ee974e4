package workloads_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
	"github.com/hmsim/hmsim/units"
)

func TestReferenceStrings(t *testing.T) {
	for _, c := range []struct {
		text   string
		pages  []units.Address
		writes []int
	}{
		{"A B C D A B E", []units.Address{0, 1, 2, 3, 0, 1, 4}, nil},
		{"c a* w z:w", []units.Address{2, 0, 22, 25}, []int{1, 3}},
		{"7,0,1,2w,0", []units.Address{7, 0, 1, 2, 0}, []int{3}},
		{" 07;\t7* ,\n12:W, ", []units.Address{7, 7, 12}, []int{1, 2}},
		{"stack heap* new stack", []units.Address{0, 1, 2, 0}, []int{1}},
		{"B b 5 B", []units.Address{0, 1, 2, 0}, nil},
		{"β α β", []units.Address{0, 1, 0}, nil},
	} {
		source, err := trace.ReferenceString(c.text)
		if err != nil {
			t.Fatal(err)
		}
		var want []trace.Ref
		for i, page := range c.pages {
			if want = append(want, trace.Ref{Address: page * 8192, Size: 1}); slices.Contains(c.writes, i) {
				want[i].Kind = trace.Store
			}
		}
		tracetest.WantRefs(t, tracetest.MustRead(t, source, trace.Options{PageSize: 8192}), want)
	}
}

func TestReferenceStringNamesItsPages(t *testing.T) {
	source, _ := trace.ReferenceString("C,A*,C")
	_, info, err := tracetest.ReadAll(source, trace.Options{})
	if want := map[units.Address]string{0: "A", 8192: "C"}; err != nil || !maps.Equal(info.PageNames, want) || info.Level != trace.Block || source.Name() != "C A* C" {
		t.Errorf("%q has %+v, error %v", source.Name(), info, err)
	}
}

func TestBadReferenceStrings(t *testing.T) {
	for text, cause := range map[string]string{
		" , ": "empty", "A * B": `word 2, "*"`, "A:x": `"A:x"`, "A*B": `"A*B"`, "A\x1b[0m": `\x1b`, "\xff": `\xff`,
		"1 8796093022208": "above the limit of 8796093022207", "99999999999999999999999": "above the limit",
	} {
		_, err := trace.ReferenceString(text)
		tracetest.WantBadInput(t, err, cause)
	}
}
