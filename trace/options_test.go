package trace_test

import (
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
	"github.com/hmsim/hmsim/units"
)

func TestOptionsShapeReferences(t *testing.T) {
	tracetest.WantRefs(t, tracetest.MustRead(t, tracetest.Text("3"), trace.Options{PageSize: 2 * units.MiB}), []trace.Ref{{Address: 6 << 20, Size: 1}})
	tracetest.WantRefs(t, tracetest.MustRead(t, tracetest.Text("0,7,5120,r,0"), trace.Options{PageSize: 8 * units.KiB}), []trace.Ref{{Address: 3584, Size: 4608}, {Address: 8192, Size: 512}})
	// A period rounded to 833 ps would give 999.6 us.
	tracetest.WantRefs(t, tracetest.MustRead(t, tracetest.Text("0x0 READ 1200000"), trace.Options{Clock: 1200 * units.MHz}), []trace.Ref{{Size: 1, Time: units.Millisecond}})
	_, err := tracetest.Text("3").Open(trace.Options{PageSize: 3000})
	tracetest.WantBadInput(t, err, "page size 3000B")
}

func TestCapacity(t *testing.T) {
	physical := trace.Options{Capacity: 8 * units.KiB}
	for content, want := range map[string]struct {
		before int
		cause  string
	}{
		"1fff R\n2000 R\n":             {1, "t:2: address 0x2000 reaches past the 8KiB"},
		" L 1ffc,4\n L 1ffd,4\n":       {1, "t:2: address 0x1ffd"},
		"0 3 0 0\n":                    {2, "t:1: address 0x2000"},
		"0,0,512,r,0\n1,0,512,r,0.1\n": {1, "t:2: volume 1"},
	} {
		refs, _, err := tracetest.ReadAll(tracetest.Text(content), physical)
		if tracetest.WantBadInput(t, err, want.cause); len(refs) != want.before {
			t.Errorf("%q: %d references came before the error, want %d", content, len(refs), want.before)
		}
	}
	_, _, err := tracetest.ReadAll(trace.Slice("s", trace.Processor, []trace.Ref{{}, {Address: 8192}}), physical)
	tracetest.WantBadInput(t, err, "s: reference 2: address 0x2000")
	_, _, err = tracetest.ReadAll(tracetest.MustWorkload(t, "scan:pages=4,refs=4"), physical)
	tracetest.WantBadInput(t, err, "reference 3: address 0x2000")
}
