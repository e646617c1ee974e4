// Package lifetime projects when a memory wears out if a pattern of writes repeats
// through its wear levelling, and describes how wear is spread over its lines.
package lifetime

import (
	"iter"
	"math"

	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/internal/machine/wear/startgap"
)

// A Memory is what the writes wear out.
type Memory struct {
	Lines uint64
	// Endurance is the mean wear at which a line fails, and Variation its
	// standard deviation from line to line, as a share of that.
	Endurance, Variation float64
	// Spares are extra lines. Each takes the place of a failed one, and wears in its turn.
	Spares uint64
	// Leveler is nil if lines stay where they are.
	Leveler *Leveler
}

// A Leveler describes Start-Gap. Lines past the memory's size bypass it.
type Leveler struct {
	startgap.Layout
	// Interval is the pattern's writes to a region between two moves of its gap, and MoveWear the wear of a move.
	Interval, MoveWear float64
}

// A Projection counts the repeats of the pattern after which half, one in twenty
// and nineteen in twenty of all devices have failed.
type Projection struct{ Median, Low, High float64 }

// Project returns when a line fails with no spare left, or false if none ever does.
// The pattern holds the writes and the wear of one repeat, before any mapping, and no line twice.
func Project(m Memory, pattern iter.Seq[parts.WearRun]) (Projection, bool) {
	if m.Leveler == nil && m.Variation == 0 && m.Spares == 0 {
		var hottest float64
		for run := range pattern {
			hottest = max(hottest, run.Wear)
		}
		repeats := m.Endurance / hottest
		return Projection{repeats, repeats, repeats}, !math.IsInf(repeats, 0)
	}

	l := newLoad(m, pattern)
	// No line fails before the weakest could have taken all the wear, and
	// every spare is gone once each slot and spare could have worn out many times.
	earliest := weakest * m.Endurance / l.wear / 2
	latest := 16 * (m.Endurance + 1) * (l.slots + float64(m.Spares)) / l.wear
	if l.wear == 0 || math.IsInf(latest*l.writes, 0) {
		return Projection{}, false
	}
	failed := uniformFailure(m, l)
	if m.Variation > 0 {
		failed = variedFailure(m, l)
	}
	s := search{failed: failed, known: map[uint64]float64{}, earliest: earliest, latest: latest}
	return Projection{Median: s.quantile(0.5), Low: s.quantile(0.05), High: s.quantile(0.95)}, true
}

// gridShift leaves 16 bits of a float's fraction. Hosts differ in the last bits of
// the error function, and a grid this much coarser keeps that out of the answer.
const gridShift = 36

// search inverts the share of devices that have failed after a number of repeats.
type search struct {
	failed func(repeats float64) float64
	// known lets the quantiles share the first steps of their bisections.
	known            map[uint64]float64
	earliest, latest float64
}

// quantile bisects on the bits of a float, whose order is that of its logarithm.
func (s search) quantile(share float64) float64 {
	alive, dead := math.Float64bits(s.earliest)>>gridShift, math.Float64bits(s.latest)>>gridShift
	for dead-alive > 1 {
		middle := alive + (dead-alive)/2
		failed, ok := s.known[middle]
		if !ok {
			failed = s.failed(math.Float64frombits(middle << gridShift))
			s.known[middle] = failed
		}
		if failed >= share {
			dead = middle
		} else {
			alive = middle
		}
	}
	return math.Float64frombits(dead << gridShift)
}
