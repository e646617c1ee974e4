package memory

import (
	"iter"

	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// Wear describes the writes that reached a tier's cells. Its summary is of the physical slots.
type Wear struct {
	parts.WearSummary
	ByCause LinesByCause
	// Endurance is the writes that a line survives, and TierLines the tier's size.
	Endurance float64
	TierLines uint64

	// Cells yields the physical slots that were written, in rising order. Pattern yields the same
	// writes by the tier's own line numbers, without gap moves. Both stay valid after the run;
	// until the next Reset, they also see later writes.
	Cells, Pattern iter.Seq[parts.WearRun]
	// Arrived counts the line writes that the tier was sent, which are what moves the gaps.
	// It is the sum of Pattern's writes, unless a write-back row buffer merges or widens them.
	Arrived uint64
	// Bits counts the cells programmed.
	Bits float64
	// These count each write as the share of its line's cells that it programmed: in the most
	// worn slot, in all, and in all by gap moves.
	MaxWear, TotalWear, LevelingWear float64
	// MoveWear is the wear of one gap move's write on its target.
	MoveWear float64
}

// wearBooks count the programming of cells.
type wearBooks struct {
	programmed LinesByCause
	// bits counts the cells programmed, where writes can leave some alone.
	bits [causes]float64
	// cells is by slot and pattern by line. Without levelling they are the same.
	cells, pattern *parts.Wear
}

func (t *tier) openBooks() {
	t.books = books{}
	b := &t.books
	b.cells = new(parts.Wear)
	b.pattern = b.cells
	if t.leveler != nil {
		b.pattern = new(parts.Wear)
	}
}

// A cellWrite is a write to a slot, on behalf of one of the tier's own lines. Only wear levelling needs own.
type cellWrite struct {
	slot, own uint64
	cause     Cause
	alteration
}

// flatWrite describes the first line of a write to a flat tier.
func (t *tier) flatWrite(r *Request, first uint64) cellWrite {
	w := cellWrite{first, first, r.Cause, t.bitWriter.unknown}
	if r.Lines == 1 {
		w.alteration = t.bitWriter.alteration(r.Change)
	}
	return w
}

// program counts a write that reaches the cells, to each of some consecutive lines.
func (t *tier) program(w cellWrite, lines uint64) {
	b, share := &t.books, 1.0
	if t.bitWriter.partial {
		share = w.cells / t.bitWriter.lineCells
		b.programmed[w.cause] += lines
		b.bits[w.cause] += float64(w.cells * float64(lines))
		b.cells.AddShare(w.slot, lines, share)
	} else {
		t.programWhole(w.slot, lines, w.cause)
	}
	if t.leveler != nil && w.cause != GapMove {
		b.pattern.AddShare(w.own, lines, share)
	}
}

// programWhole is all that program does on a tier with neither levelling nor bit writes.
func (t *tier) programWhole(first, lines uint64, cause Cause) {
	t.books.programmed[cause] += lines
	if t.wears {
		t.books.cells.Add(first, lines)
	}
}

// bitsProgrammed counts the cells programmed, in all and for gap moves.
func (t *tier) bitsProgrammed() (all, leveling float64) {
	b := &t.books
	if !t.bitWriter.partial {
		return bitsOf(b.programmed.Total()), bitsOf(b.programmed[GapMove])
	}
	for _, bits := range b.bits {
		all += bits
	}
	return all, b.bits[GapMove]
}

func bitsOf(lines uint64) float64 { return float64(float64(lines) * units.LineBits) }

// skippedBits returns how many fewer cells were programmed than the lines written have bits.
func (t *tier) skippedBits() float64 {
	bits, _ := t.bitsProgrammed()
	return bitsOf(t.books.programmed.Total()) - bits
}

func (t *tier) wearStats() *Wear {
	b, lineCells := &t.books, t.bitWriter.lineCells
	bits, levelingBits := t.bitsProgrammed()
	w := &Wear{
		WearSummary: b.cells.Summary(), ByCause: b.programmed,
		Endurance: t.Device.Endurance, TierLines: uint64(t.Size / units.LineSize),
		Cells: b.cells.Runs(), Pattern: b.pattern.Runs(),
		Arrived: b.moved[writes].Total() - b.moved[writes][GapMove],
		Bits:    bits, TotalWear: bits / lineCells, LevelingWear: levelingBits / lineCells,
		MoveWear: t.bitWriter.unknown.cells / lineCells,
	}
	if !t.bitWriter.partial {
		w.MaxWear = float64(w.Max)
		return w
	}
	for run := range w.Cells {
		w.MaxWear = max(w.MaxWear, run.Wear)
	}
	return w
}
