package lifetime

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/internal/machine/parts"
)

func TestDistributionEqualsItsDefinitions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var counters []uint64
		var cells []parts.WearRun
		for range rapid.IntRange(1, 16).Draw(t, "runs") {
			counters = append(counters, make([]uint64, rapid.IntRange(0, 70).Draw(t, "unwritten"))...)
			lines, writes := rapid.Uint64Range(1, 150).Draw(t, "lines"), rapid.Uint64Range(1, 9).Draw(t, "writes")
			cells = append(cells, parts.WearRun{First: uint64(len(counters)), Lines: lines, Writes: writes})
			counters = append(counters, slices.Repeat([]uint64{writes}, int(lines))...)
		}
		got, n := Distribute(runs(cells...), uint64(len(counters))), float64(len(counters))

		var pages []Page
		for lines := range slices.Chunk(counters, PageLines) {
			page := Page{Number: uint64(len(pages)), MaxLineWrites: slices.Max(lines)}
			for _, writes := range lines {
				page.Writes += writes
			}
			pages = append(pages, page)
		}
		pages = slices.DeleteFunc(pages, func(p Page) bool { return p.Writes == 0 })
		slices.SortStableFunc(pages, func(a, b Page) int { return cmp.Compare(b.Writes, a.Writes) })
		if want := pages[:min(len(pages), 10)]; !slices.Equal(got.Hottest, want) {
			t.Errorf("hottest pages are %v, want %v", got.Hottest, want)
		}

		slices.Sort(counters)
		for _, permille := range []int{500, 900, 990, 999} {
			if got, want := got.Permille(uint64(permille)), counters[(len(counters)*permille+999)/1000-1]; got != want {
				t.Errorf("permille %d is %d, want %d", permille, got, want)
			}
		}
		var ranked, total float64
		for i, writes := range counters {
			ranked, total = ranked+float64(i+1)*float64(writes), total+float64(writes)
		}
		if want := 2*ranked/(n*total) - (n+1)/n; math.Abs(got.Gini()-want) > 1e-12 {
			t.Errorf("Gini is %v, want %v", got.Gini(), want)
		}
	})
}
