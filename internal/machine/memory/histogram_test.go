package memory

import (
	"math"
	"testing"
)

// The samples are too many to multiply by 100 in 64 bits.
func TestPercentilesOfVeryManySamples(t *testing.T) {
	const hundredth = 1 << 57
	h := histogram{buckets: []uint64{10: 50*hundredth - 1, 20: 49 * hundredth, 30: hundredth}, count: 100*hundredth - 1}
	h.add(10)
	if p50, p99 := h.percentile(50), h.percentile(99); p50 != 10 || p99 != 20 {
		t.Errorf("with each percentile on its last sample: %d and %d", p50, p99)
	}
	h.add(30)
	if p50, p99 := h.percentile(50), h.percentile(99); p50 != 20 || p99 != 30 {
		t.Errorf("with one more slow sample: %d and %d", p50, p99)
	}
}

func TestAHistogramHoldsTheLongestLatency(t *testing.T) {
	var h histogram
	for range 4 {
		h.add(math.MaxInt64)
	}
	// Twelve leading bits are kept, and the sum needs 65.
	if longest, mean := h.percentile(99), h.sum.mean(h.count); longest != 4095<<51 || mean != 1<<63 {
		t.Errorf("the percentile is %d and the mean %v", longest, mean)
	}
}
