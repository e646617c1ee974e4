package kit

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

func TestFadingHeapFindsTheOldestPageOfLowestValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Its count of passes may outgrow 32 bits on the way.
		heap := FadingHeap{passes: 1<<32 - rapid.Uint64Range(0, 20).Draw(t, "passes left")}
		var pages []paging.PageID
		var values Table[uint64]
		for range 300 {
			switch page, action := somePage.Draw(t, "page"), rapid.IntRange(0, 4).Draw(t, "action"); {
			case !slices.Contains(pages, page):
				values.Set(page, uint64(action))
				heap.Push(page)
				pages = append(pages, page)
			case action == 0:
				heap.Remove(page)
				pages = slices.DeleteFunc(pages, func(p paging.PageID) bool { return p == page })
			case action == 1:
				for _, p := range pages {
					*values.At(p) /= 2
				}
				heap.Faded(values.Get)
			case action == 2:
				want := slices.MinFunc(pages, func(a, b paging.PageID) int { return cmp.Compare(values.Get(a), values.Get(b)) })
				if got := heap.Lowest(values.Get); got != want {
					t.Fatalf("got page %d, want %d", got, want)
				}
			default:
				*values.At(page) += 5
			}
		}
	})
}
