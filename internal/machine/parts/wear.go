package parts

import (
	"iter"
	"maps"
	"math/bits"
	"slices"
)

// Wear counts the writes to each line of a device. Its memory follows the lines
// written, and a whole page costs about as much as one line. The zero value is ready for use.
type Wear struct {
	writes counters[uint64]
	// shares is nil for as long as every write has programmed all of its line.
	shares *counters[float64]
}

// WearSummary describes the counters of a device.
type WearSummary struct {
	// Total is their sum, Max the largest, and Lines how many are not zero.
	Total, Max, Lines uint64
	// Hottest is the first line whose counter is Max.
	Hottest uint64
}

// A WearRun is consecutive lines with equal counters.
type WearRun struct {
	// Writes counts the writes to each of the Lines from First on.
	First, Lines, Writes uint64
	// Wear counts them too, each as the share of the line's cells that it programmed.
	Wear float64
}

// Add counts one write to each of n lines, from the first on.
func (w *Wear) Add(first, n uint64) { w.AddShare(first, n, 1) }

// AddShare is Add for writes that program a share of each line's cells.
func (w *Wear) AddShare(first, n uint64, share float64) {
	if share != 1 && w.shares == nil {
		shares := new(counters[float64])
		for run := range w.Runs() {
			shares.add(run.First, run.Lines, run.Wear)
		}
		w.shares = shares
	}
	w.writes.add(first, n, 1)
	if w.shares != nil {
		w.shares.add(first, n, share)
	}
}

// Runs yields the lines written, in rising order and in runs that are as long as can be.
func (w *Wear) Runs() iter.Seq[WearRun] {
	return func(yield func(WearRun) bool) {
		var run WearRun
		for piece := range w.pieces {
			if piece.First == run.First+run.Lines && piece.Writes == run.Writes && piece.Wear == run.Wear {
				run.Lines += piece.Lines
				continue
			}
			if run.Lines > 0 && !yield(run) {
				return
			}
			run = piece
		}
		if run.Lines > 0 {
			yield(run)
		}
	}
}

// pieces yields runs that may be shorter than they could be.
func (w *Wear) pieces(yield func(WearRun) bool) {
	w.settle()
	for _, number := range slices.Sorted(maps.Keys(w.writes.index)) {
		writes := w.writes.block(number)
		var shares *counterBlock[float64]
		if w.shares != nil {
			shares = w.shares.block(number)
		}
		for line := uint64(0); line < blockLines; {
			piece := WearRun{First: number*blockLines + line}
			piece.Writes, piece.Lines = writes.at(line)
			piece.Wear = float64(piece.Writes)
			if shares != nil {
				wear, alike := shares.at(line)
				piece.Wear, piece.Lines = wear, min(piece.Lines, alike)
			}
			if piece.Writes > 0 && !yield(piece) {
				return
			}
			line += piece.Lines
		}
	}
}

func (w *Wear) settle() {
	w.writes.settle()
	if w.shares != nil {
		w.shares.settle()
	}
}

// Summary adds the counters up.
func (w *Wear) Summary() WearSummary {
	w.settle()
	var sum WearSummary
	for number, i := range w.writes.index {
		block := summarize(&w.writes.blocks[i])
		block.Hottest += number * blockLines
		sum.Total += block.Total
		sum.Lines += block.Lines
		if block.Max > sum.Max || block.Max == sum.Max && block.Hottest < sum.Hottest {
			sum.Max, sum.Hottest = block.Max, block.Hottest
		}
	}
	return sum
}

func summarize(b *counterBlock[uint64]) WearSummary {
	sum := WearSummary{Total: b.whole * blockLines, Max: b.whole, Lines: uint64(len(b.singles))}
	if b.whole > 0 {
		sum.Lines = blockLines
	}
	rest := b.written
	for _, writes := range b.singles {
		sum.Total += writes
		if b.whole+writes > sum.Max {
			sum.Max, sum.Hottest = b.whole+writes, uint64(bits.TrailingZeros64(rest))
		}
		rest &= rest - 1
	}
	return sum
}
