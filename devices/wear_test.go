package devices

import (
	"testing"

	"pgregory.net/rapid"
)

func TestWearEqualsACounterForEachLine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const base = 1 << 40
		var wear Wear
		counters := make([]uint64, 5*spanLines)
		grain := rapid.SampledFrom([]uint64{1, blockLines, spanLines})
		for range rapid.IntRange(0, 12).Draw(t, "writes") {
			first := rapid.Uint64Max(2).Draw(t, "first")*grain.Draw(t, "grain") + rapid.Uint64Max(1).Draw(t, "offset")
			n := rapid.Uint64Range(1, 2).Draw(t, "n") * grain.Draw(t, "grain")
			wear.Add(base+first, n)
			for line := first; line < first+n; line++ {
				counters[line]++
			}
			if rapid.Bool().Draw(t, "summed early") {
				wear.Summary()
			}
		}
		var want WearSummary
		for line, writes := range counters {
			want.Total += writes
			want.Lines += min(writes, 1)
			if writes > want.Max {
				want.Max, want.Hottest = writes, base+uint64(line)
			}
		}
		if got := wear.Summary(); got != want {
			t.Fatalf("%+v, want %+v", got, want)
		}
	})
}
