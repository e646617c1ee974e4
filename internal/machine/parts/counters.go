package parts

import (
	"math/bits"
	"slices"

	"github.com/hmsim/hmsim/internal/base/sparse"
)

const (
	blockLines = 64
	spanBlocks = 64
	spanLines  = blockLines * spanBlocks
)

type amount interface{ uint64 | float64 }

// counters hold a sum for each line. Their memory follows the lines that were added
// to, and a whole page costs about as much as one line.
type counters[T amount] struct {
	blocks sparse.Table[counterBlock[T]]
	// spans has what was added to aligned runs of spanLines and is not yet in blocks.
	spans map[uint64]T
}

// A counterBlock holds the counters of blockLines consecutive lines.
type counterBlock[T amount] struct {
	// whole is what was added to all of its lines at once.
	whole T
	// singles has the rest: one element for each bit of written, in order.
	written uint64
	singles []T
}

func (c *counters[T]) add(first, n uint64, each T) {
	if c.spans == nil {
		c.spans = map[uint64]T{}
	}
	for n > 0 {
		var step uint64
		switch {
		case first%spanLines == 0 && n >= spanLines:
			step = spanLines
			c.spans[first/spanLines] += each
		case first%blockLines == 0 && n >= blockLines:
			step = blockLines
			c.blocks.At(first / blockLines).whole += each
		default:
			step = min(n, blockLines-first%blockLines)
			block := c.blocks.At(first / blockLines)
			for i := range step {
				block.add(first%blockLines+i, each)
			}
		}
		first, n = first+step, n-step
	}
}

// settle moves the spans into blocks.
func (c *counters[T]) settle() {
	for span, each := range c.spans {
		for i := range uint64(spanBlocks) {
			c.blocks.At(span*spanBlocks + i).whole += each
		}
		delete(c.spans, span)
	}
}

func (b *counterBlock[T]) add(line uint64, each T) {
	bit := uint64(1) << line
	i := bits.OnesCount64(b.written & (bit - 1))
	if b.written&bit == 0 {
		b.written |= bit
		b.singles = slices.Insert(b.singles, i, 0)
	}
	b.singles[i] += each
}

// at returns the counter of a line, and how many lines from it on are sure to have the same.
func (b *counterBlock[T]) at(line uint64) (sum T, alike uint64) {
	if ahead := b.written >> line; ahead&1 == 0 {
		return b.whole, min(uint64(bits.TrailingZeros64(ahead)), blockLines-line)
	}
	return b.whole + b.singles[bits.OnesCount64(b.written&(1<<line-1))], 1
}
