package experiments_test

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
)

func TestStepsNameTheirPagesAndMayBeKept(t *testing.T) {
	var steps []experiments.Step
	runner := experiments.Runner{Step: func(step experiments.Step) error {
		steps = append(steps, step)
		return nil
	}}
	refs := trace.Slice("two volumes", trace.Block, []trace.Ref{
		{Address: page(5) + 100, Kind: trace.Store}, {Address: page(5), Volume: 1}, {Address: page(5)},
	})
	if _, err := runner.Run(t.Context(), system(t, "paging", "tiers.dram.size=3pages", "policy=lfu", "trace.warmup=1"), refs); err != nil {
		t.Fatal(err)
	}
	first, second := experiments.Page{Address: page(5), Number: 5}, experiments.Page{Volume: 1, Address: page(5), Number: 5}
	dram := func(frames ...experiments.FrameState) []experiments.TierState {
		return []experiments.TierState{{Name: "dram", Capacity: 3, Frames: frames}}
	}
	written := experiments.FrameState{Page: first, Referenced: true, Modified: true, Annotation: "1"}
	read, again := experiments.FrameState{Page: second, Referenced: true, Annotation: "1"}, written
	again.Annotation = "2"
	want := []experiments.Step{
		{Number: 1, Warmup: true, Page: first, Write: true, Faulted: true, Tiers: dram(written)},
		{Number: 2, Page: second, Faulted: true, Tiers: dram(written, read)},
		{Number: 3, Page: first, Tiers: dram(again, read)},
	}
	if !reflect.DeepEqual(steps, want) {
		t.Errorf("got\n%+v, want\n%+v", steps, want)
	}
}

func TestAnErrorOrACancellationEndsTheStepsAtOnce(t *testing.T) {
	enough := errors.New("enough")
	for want, returned := range map[error]error{enough: enough, context.Canceled: nil} {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		_, err := experiments.Runner{Step: func(experiments.Step) error {
			calls++
			cancel()
			return returned
		}}.Run(ctx, system(t, "hybrid", "trace.limit=100"))
		if cancel(); !errors.Is(err, want) || calls != 1 {
			t.Errorf("%v after %d steps, want %v after 1", err, calls, want)
		}
	}
}

func TestCompareFindsAMisfitBeforeItsFirstRun(t *testing.T) {
	runner := experiments.Runner{Step: func(experiments.Step) error { return errors.New("a run began") }}
	for _, size := range []string{"25%", "3pages"} {
		refs := trace.Stream("stdin", strings.NewReader("1\n2\n3\n"))
		_, err := runner.Compare(t.Context(), system(t, "paging", "tiers.dram.size="+size), []string{"lru", "predict-migrate"}, refs)
		if !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), "predict-migrate") {
			t.Errorf("%s: %v", size, err)
		}
	}
}
