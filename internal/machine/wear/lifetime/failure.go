package lifetime

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// uniformFailure returns whether a device whose lines all have the same endurance has failed, as 0 or 1.
func uniformFailure(m Memory, l *load) func(repeats float64) float64 {
	return func(repeats float64) float64 {
		var worn float64
		l.after(repeats, func(wear float64, slots uint64) {
			if wear >= m.Endurance {
				worn += float64(math.Floor(wear/m.Endurance) * float64(slots))
			}
		})
		if worn > float64(m.Spares) {
			return 1
		}
		return 0
	}
}

// variedFailure returns the share of devices in which more lines have failed than there are spares.
func variedFailure(m Memory, l *load) func(repeats float64) float64 {
	e := newEndurance(m.Variation)
	var h histogram
	return func(repeats float64) float64 {
		clear(h)
		l.after(repeats, func(wear float64, slots uint64) { h.add(wear/m.Endurance, slots) })
		return e.moreFailThan(m.Spares, h)
	}
}

// A histogram groups slots whose wear, in mean endurances, is within a thousandth.
type histogram []bin

type bin struct {
	slots uint64
	total float64
}

// binShift leaves 10 bits of a float's fraction.
const binShift = 42

func (h *histogram) add(wear float64, slots uint64) {
	if wear <= weakest {
		return
	}
	i := int(math.Float64bits(wear)>>binShift - math.Float64bits(weakest)>>binShift)
	if i >= len(*h) {
		*h = append(*h, make(histogram, i+1-len(*h))...)
	}
	(*h)[i].slots += slots
	(*h)[i].total += float64(wear * float64(slots))
}

func (b bin) wear() float64 { return b.total / float64(b.slots) }

// A count of failures with more variance than this is taken as normal.
const normalVariance = 100

// moreFailThan returns the probability that the failures in all slots exceed a number.
func (e endurance) moreFailThan(spares uint64, h histogram) float64 {
	var mean, variance float64
	for _, b := range h {
		if b.slots > 0 {
			m, v := e.failureMoments(b.wear())
			mean += float64(m * float64(b.slots))
			variance += float64(v * float64(b.slots))
		}
	}
	if variance > normalVariance {
		return distuv.Normal{Mu: mean, Sigma: math.Sqrt(variance)}.Survival(float64(spares) + 0.5)
	}
	sum := certainly(0)
	for _, b := range h {
		if b.slots > 0 {
			sum = sum.plus(e.failures(b.wear()).times(b.slots))
		}
	}
	return sum.above(float64(spares))
}
