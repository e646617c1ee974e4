package profile

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/pagetable"
)

func TestDepthsAreThoseOfAListInOrderOfUse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var s stack
		var list []pagetable.PageID
		most := rapid.IntRange(1, 200).Draw(t, "pages")
		for _, drawn := range rapid.SliceOfN(rapid.IntRange(0, most), 300, 1000).Draw(t, "touches") {
			page := pagetable.PageID(min(drawn, len(list)))
			at := slices.Index(list, page)
			if depth := s.touch(page); depth != at+1 {
				t.Fatalf("page %d has depth %d, want %d", page, depth, at+1)
			}
			if at >= 0 {
				list = slices.Delete(list, at, at+1)
			}
			list = slices.Insert(list, 0, page)
		}
		if len(s.marks) > max(2*len(list), leastSlots) {
			t.Fatalf("%d slots for %d pages", len(s.marks), len(list))
		}
	})
}

func TestSkew(t *testing.T) {
	// Of 20 pages with 100 writes, 1% rounds up to the hottest.
	writes := append(slices.Repeat([]uint64{1}, 18), 32, 50)
	if got, want := skew(writes), []Skew{{1, 0.5}, {2, 0.82}, {4, 0.84}, {10, 0.9}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
