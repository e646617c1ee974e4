package memory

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
			return valueOf(i)
		}
	}
	return 0
}

func valueOf(bucket int) uint64 {
	dropped := max(bucket>>(exactBits-1)-1, 0)
	return uint64(bucket-dropped<<(exactBits-1)) << dropped
}

// coarse yields the largest value and the count of each group of samples whose four leading bits agree.
func (h *histogram) coarse(yield func(largest, count uint64) bool) {
	const leadingBits = 4
	var largest, total uint64
	for i, count := range h.buckets {
		if count == 0 {
			continue
		}
		value := valueOf(i)
		if dropped := max(bits.Len64(value)-leadingBits, 0); total > 0 && value>>dropped != largest>>dropped {
			if !yield(largest, total) {
				return
			}
			total = 0
		}
		largest, total = value, total+count
	}
	if total > 0 {
		yield(largest, total)
	}
}
