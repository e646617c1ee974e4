package devices

import (
	"math/bits"
	"slices"
)

const (
	blockLines = 64
	spanBlocks = 64
	spanLines  = blockLines * spanBlocks
)

// Wear counts the writes to each line of a device. Its memory follows the lines
// written, and a whole page costs about as much as one line. The zero value is ready for use.
type Wear struct {
	index  map[uint64]int
	blocks []wearBlock
	// spans counts writes to aligned runs of spanLines that are not yet in blocks.
	spans map[uint64]uint64
}

// A wearBlock holds the counters of blockLines consecutive lines.
type wearBlock struct {
	// whole counts the writes to all of its lines at once.
	whole uint64
	// singles counts the other writes: one element for each bit of written, in order.
	written uint64
	singles []uint64
}

// WearSummary describes the counters of a device.
type WearSummary struct {
	// Total is their sum, Max the largest, and Lines how many are not zero.
	Total, Max, Lines uint64
	// Hottest is the first line whose counter is Max.
	Hottest uint64
}

// Add counts one write to each of n lines, from the first on.
func (w *Wear) Add(first, n uint64) {
	if w.index == nil {
		w.index, w.spans = map[uint64]int{}, map[uint64]uint64{}
	}
	for n > 0 {
		var step uint64
		switch {
		case first%spanLines == 0 && n >= spanLines:
			step = spanLines
			w.spans[first/spanLines]++
		case first%blockLines == 0 && n >= blockLines:
			step = blockLines
			w.block(first/blockLines).whole++
		default:
			step = min(n, blockLines-first%blockLines)
			block := w.block(first / blockLines)
			for i := range step {
				block.add(first%blockLines + i)
			}
		}
		first, n = first+step, n-step
	}
}

func (w *Wear) block(number uint64) *wearBlock {
	i, ok := w.index[number]
	if !ok {
		i = len(w.blocks)
		w.index[number] = i
		w.blocks = append(w.blocks, wearBlock{})
	}
	return &w.blocks[i]
}

func (b *wearBlock) add(line uint64) {
	bit := uint64(1) << line
	i := bits.OnesCount64(b.written & (bit - 1))
	if b.written&bit == 0 {
		b.written |= bit
		b.singles = slices.Insert(b.singles, i, 0)
	}
	b.singles[i]++
}

// Summary adds the counters up.
func (w *Wear) Summary() WearSummary {
	for span, writes := range w.spans {
		for i := range uint64(spanBlocks) {
			w.block(span*spanBlocks + i).whole += writes
		}
	}
	clear(w.spans)

	var sum WearSummary
	for number, i := range w.index {
		block := w.blocks[i].summary()
		block.Hottest += number * blockLines
		sum.Total += block.Total
		sum.Lines += block.Lines
		if block.Max > sum.Max || block.Max == sum.Max && block.Hottest < sum.Hottest {
			sum.Max, sum.Hottest = block.Max, block.Hottest
		}
	}
	return sum
}

func (b *wearBlock) summary() WearSummary {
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
