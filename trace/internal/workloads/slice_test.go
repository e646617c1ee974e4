package workloads_test

import (
	"reflect"
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
)

func TestSlice(t *testing.T) {
	refs, info, err := tracetest.ReadAll(trace.Slice("s", trace.Filtered, []trace.Ref{{Address: 1}, {Time: 5, Size: 8}}), trace.Options{})
	if tracetest.WantRefs(t, refs, []trace.Ref{{Address: 1, Size: 1}, {Time: 5, Size: 8}}); err != nil || !reflect.DeepEqual(info, trace.Info{Format: "slice", Level: trace.Filtered, Timed: true}) {
		t.Errorf("got %+v, %v", info, err)
	}
	for cause, source := range map[string]trace.Source{
		"empty":               trace.Slice("s", trace.Block, nil),
		"unknown trace level": trace.Slice("s", "disk", []trace.Ref{{}}),
		"cross a page":        trace.Slice("s", trace.Block, []trace.Ref{{Address: 4095, Size: 2}}),
		"past the last":       trace.Slice("s", trace.Processor, []trace.Ref{{Address: 1<<64 - 1, Size: 2}}),
		"no kind 9":           trace.Slice("s", trace.Processor, []trace.Ref{{Kind: 9}}),
	} {
		_, _, err := tracetest.ReadAll(source, trace.Options{})
		tracetest.WantBadInput(t, err, cause)
	}
}
