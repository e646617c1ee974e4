package lifetime

import (
	"iter"
	"maps"
	"slices"

	"github.com/hmsim/hmsim/internal/machine/parts"
)

// PageLines is the number of lines in a Page.
const PageLines = 64

const hottestPages = 10

// A Distribution describes the writes to each line of a memory, written or not.
type Distribution struct {
	// levels holds each number of writes that some line has, in order, and linesAt how many have it.
	levels  []uint64
	linesAt map[uint64]uint64
	lines   uint64
	// Hottest holds up to ten written pages, the most written first, and the lowest first among equals.
	Hottest []Page
}

// A Page describes 4 KiB of a memory.
type Page struct{ Number, Writes, MaxLineWrites uint64 }

// Distribute takes the written lines in order, and the number of lines in all.
func Distribute(cells iter.Seq[parts.WearRun], lines uint64) Distribution {
	d := Distribution{linesAt: map[uint64]uint64{}}
	var page Page
	for run := range cells {
		d.linesAt[run.Writes] += run.Lines
		d.lines += run.Lines
		for line, end := run.First, run.First+run.Lines; line < end; {
			if line/PageLines != page.Number {
				d.rank(page)
				page = Page{Number: line / PageLines}
			}
			n := min(end-line, PageLines-line%PageLines)
			page.Writes += n * run.Writes
			page.MaxLineWrites = max(page.MaxLineWrites, run.Writes)
			line += n
		}
	}
	d.rank(page)
	if lines > d.lines {
		d.linesAt[0] += lines - d.lines
		d.lines = lines
	}
	d.levels = slices.Sorted(maps.Keys(d.linesAt))
	return d
}

func (d *Distribution) rank(page Page) {
	i := len(d.Hottest)
	for i > 0 && d.Hottest[i-1].Writes < page.Writes {
		i--
	}
	if page.Writes > 0 && i < hottestPages {
		d.Hottest = slices.Insert(d.Hottest, i, page)
		d.Hottest = d.Hottest[:min(len(d.Hottest), hottestPages)]
	}
}

// Permille returns the least number of writes that so many lines in a thousand do not exceed.
func (d Distribution) Permille(permille uint64) uint64 {
	var seen uint64
	for _, writes := range d.levels {
		if seen += d.linesAt[writes]; seen*1000 >= d.lines*permille {
			return writes
		}
	}
	return 0
}

// Gini returns half the mean difference between two lines' writes, over the mean. Some line must be written.
func (d Distribution) Gini() float64 {
	var below, previous uint64
	var differences, total float64
	for _, writes := range d.levels {
		// This step parts each line below it from each of the others.
		differences += float64(float64(writes-previous) * float64(below) * float64(d.lines-below))
		total += float64(float64(writes) * float64(d.linesAt[writes]))
		below, previous = below+d.linesAt[writes], writes
	}
	return differences / (total * float64(d.lines))
}
