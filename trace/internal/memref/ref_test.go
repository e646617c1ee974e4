package memref_test

import (
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
)

func TestAdviceIsNoReference(t *testing.T) {
	for kind := trace.Load; kind <= trace.Release; kind++ {
		if kind.Writes() != (kind == trace.Store || kind == trace.Modify) || kind.IsAdvice() != (kind == trace.Hint || kind == trace.Release) {
			t.Errorf("kind %d: writes %t, is advice %t", kind, kind.Writes(), kind.IsAdvice())
		}
	}
	if _, info, err := tracetest.ReadAll(trace.Slice("s", trace.Block, []trace.Ref{{Kind: trace.Hint, Size: 8192}, {}}), trace.Options{}); err != nil || !info.Advises {
		t.Errorf("got %+v, error %v", info, err)
	}
	_, _, err := tracetest.ReadAll(trace.Slice("s", trace.Processor, []trace.Ref{{Kind: trace.Release, Instructions: 1}}), trace.Options{})
	tracetest.WantBadInput(t, err, "no instructions")
}
