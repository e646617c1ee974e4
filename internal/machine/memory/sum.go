package memory

import "math/bits"

// A sum has 128 bits, because waits overlap and so can add up to more than all time.
type sum struct{ high, low uint64 }

func (s *sum) add(n uint64) {
	var carry uint64
	s.low, carry = bits.Add64(s.low, n, 0)
	s.high += carry
}

func (s *sum) addTimes(n, times uint64) {
	high, low := bits.Mul64(n, times)
	s.add(low)
	s.high += high
}

// mean returns 0 for no samples.
func (s sum) mean(samples uint64) float64 {
	if samples == 0 {
		return 0
	}
	return (float64(float64(s.high)*(1<<64)) + float64(s.low)) / float64(samples)
}
