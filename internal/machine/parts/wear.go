package parts

import (
	"cmp"
	"iter"
	"slices"

	"github.com/hmsim/hmsim/internal/base/sparse"
)

// Wear counts the writes to each line of a device. Its memory follows the lines
// written, and a whole page costs about as much as one line. The zero value is ready for use.
type Wear struct {
	// A line's count is the sum of these two. Writes to single lines, which are most, go to a byte
	// of tallies, and move on to writes when that overflows.
	tallies sparse.Table[tally]
	writes  counters[uint64]
	// shares is nil for as long as every write has programmed all of its line.
	shares *counters[float64]
}

type tally [blockLines]uint8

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
	if n > 1 {
		w.writes.add(first, n, 1)
	} else if n == 1 {
		count := &w.tallies.At(first / blockLines)[first%blockLines]
		if *count++; *count == 0 {
			w.writes.add(first, 1, 1<<8)
		}
	}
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
	for number, counts := range w.blocks {
		var shares *counterBlock[float64]
		if w.shares != nil {
			shares = w.shares.blocks.At(number)
		}
		for line := uint64(0); line < blockLines; {
			piece := WearRun{First: number*blockLines + line}
			piece.Writes, piece.Lines = counts.at(line)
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

// A wearBlock has both parts of the counts of blockLines lines. Its tally may be nil.
type wearBlock struct {
	tally  *tally
	writes *counterBlock[uint64]
}

// blocks yields those that were written, in rising order.
func (w *Wear) blocks(yield func(number uint64, counts wearBlock) bool) {
	numbers := make([]uint64, 0, w.tallies.Len()+w.writes.blocks.Len())
	for number := range w.tallies.All() {
		numbers = append(numbers, number)
	}
	for number := range w.writes.blocks.All() {
		numbers = append(numbers, number)
	}
	slices.Sort(numbers)
	var none counterBlock[uint64]
	for _, number := range slices.Compact(numbers) {
		if !yield(number, wearBlock{w.tallies.Find(number), cmp.Or(w.writes.blocks.Find(number), &none)}) {
			return
		}
	}
}

// at returns the count of a line, and how many lines from it on are sure to have the same.
func (b wearBlock) at(line uint64) (writes, alike uint64) {
	writes, alike = b.writes.at(line)
	if b.tally == nil {
		return writes, alike
	}
	tallies := b.tally[line : line+alike]
	for i, count := range tallies {
		if count != tallies[0] {
			alike = uint64(i)
			break
		}
	}
	return writes + uint64(tallies[0]), alike
}

func (w *Wear) settle() {
	w.writes.settle()
	if w.shares != nil {
		w.shares.settle()
	}
}

// Summary adds the counters up.
func (w *Wear) Summary() WearSummary {
	var sum WearSummary
	for piece := range w.pieces {
		sum.Total += piece.Writes * piece.Lines
		sum.Lines += piece.Lines
		if piece.Writes > sum.Max {
			sum.Max, sum.Hottest = piece.Writes, piece.First
		}
	}
	return sum
}
