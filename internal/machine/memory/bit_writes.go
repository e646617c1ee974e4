package memory

import (
	"math"

	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/units"
)

const wordsPerLine = units.LineBits / units.FlipWordBits

// An alteration is what one or more writes do to a line.
type alteration struct {
	// differing is the share of its bits that change, and cells how many are programmed.
	differing, cells float64
}

// A bitWriter works out which cells a tier's writes program.
type bitWriter struct {
	// partial is set if a write can leave cells alone.
	partial, flips bool
	// lineCells counts the cells of a line, with the flags of Flip-N-Write.
	lineCells float64
	// unknown is a write without data, and rewrite one of what the line already holds.
	unknown, rewrite alteration
}

func newBitWriter(o controller.WearOptions) bitWriter {
	w := bitWriter{flips: o.BitWrites == controller.FlipNWrite, lineCells: units.LineBits}
	if w.flips {
		w.lineCells += wordsPerLine
	}
	if w.partial = w.flips || o.BitWrites == controller.ChangedBits; w.partial {
		w.unknown = w.independent(o.ChangedShare)
	} else {
		w.unknown.cells, w.rewrite.cells = w.lineCells, w.lineCells
	}
	return w
}

func (w *bitWriter) alteration(change units.BitChange) alteration {
	if !w.partial || !change.Known {
		return w.unknown
	}
	cells := change.Plain
	if w.flips {
		cells = change.Flipped
	}
	return alteration{float64(change.Plain) / units.LineBits, float64(cells)}
}

// independent returns the mean of a write in which each bit differs with a probability.
func (w *bitWriter) independent(p float64) alteration {
	if !w.flips {
		return alteration{p, float64(p * units.LineBits)}
	}
	const n = units.FlipWordBits
	// same[k] is the probability that k given bits all stay as they are.
	same := [n + 1]float64{1}
	for k := range n {
		same[k+1] = same[k] * (1 - p)
	}
	mean, ways, differ := 0.0, 1.0, 1.0
	for k := 1; k <= n; k++ {
		ways, differ = ways*float64(n-k+1)/float64(k), differ*p
		// Inverting programs the other bits and the flag.
		mean += float64(ways * differ * same[n-k] * float64(min(k, n-k+1)))
	}
	return alteration{p, float64(mean * wordsPerLine)}
}

// merge returns what two writes to a line in a row buffer leave to be programmed. Which
// bits they changed is not known, so each is taken to change bits independently of the other.
func (w *bitWriter) merge(a, b alteration) alteration {
	if !w.partial {
		return b
	}
	both := w.independent(float64(a.differing*(1-b.differing)) + float64(b.differing*(1-a.differing)))
	// Whatever the data, the second write can at most add to the first or undo it.
	both.cells = min(max(both.cells, math.Abs(a.cells-b.cells)), a.cells+b.cells)
	return both
}
