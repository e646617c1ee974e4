package controller

import "math/bits"

// exactBits is how many leading bits of a value a histogram keeps: values below
// 4,096 are exact, and larger ones are rounded down by less than 0.05%.
const exactBits = 12

// A histogram has a bounded number of buckets, and grows to its largest value.
type histogram struct {
	buckets []uint64
	count   uint64
	sum     sum
}

func (h *histogram) add(value uint64) {
	dropped := max(bits.Len64(value)-exactBits, 0)
	i := dropped<<(exactBits-1) + int(value>>dropped)
	if i >= len(h.buckets) {
		h.buckets = append(h.buckets, make([]uint64, i+1-len(h.buckets))...)
	}
	h.buckets[i]++
	h.count++
	h.sum.add(value)
}

// percentile returns the least value that at least this percentage of the samples do not exceed.
func (h *histogram) percentile(percent uint64) uint64 {
	rank := h.count/100*percent + (h.count%100*percent+99)/100
	var seen uint64
	for i, count := range h.buckets {
		if seen += count; seen >= rank {
			dropped := max(i>>(exactBits-1)-1, 0)
			return uint64(i-dropped<<(exactBits-1)) << dropped
		}
	}
	return 0
}
