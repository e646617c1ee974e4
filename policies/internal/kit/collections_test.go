package kit

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

// somePage reaches past the first growth of a list or table.
var somePage = rapid.Custom(func(t *rapid.T) paging.PageID { return paging.PageID(rapid.IntRange(0, 40).Draw(t, "page") * 5) })

func TestListBehavesLikeASlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var list List
		var want []paging.PageID
		for range 100 {
			page, action := somePage.Draw(t, "page"), rapid.IntRange(0, 3).Draw(t, "action")
			i := slices.Index(want, page)
			if list.Contains(page) != (i >= 0) {
				t.Fatalf("Contains(%d) is wrong for %v", page, want)
			}
			switch {
			case i < 0:
				list.Push(page)
				want = append(want, page)
			case action == 0:
				list.Remove(page)
				want = slices.Delete(want, i, i+1)
			case action == 1:
				list.Renew(page)
				want = append(slices.Delete(want, i, i+1), page)
			case action == 2:
				list.AdvanceTo(page)
				want = slices.Concat(want[i:], want[:i])
			default:
				if newer, ok := list.Newer(page); ok != (i+1 < len(want)) || ok && newer != want[i+1] {
					t.Fatalf("Newer(%d) is %d, %v in %v", page, newer, ok, want)
				}
			}
			if got := slices.Collect(list.All()); !slices.Equal(got, want) || list.Len() != len(want) {
				t.Fatalf("got %v of length %d, want %v", got, list.Len(), want)
			}
			if len(want) > 0 && (list.Oldest() != want[0] || list.Newest() != want[len(want)-1]) {
				t.Fatalf("the ends of %v are %d and %d", want, list.Oldest(), list.Newest())
			}
		}
	})
}

func TestHeapFindsTheLowestRank(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var heap Heap
		want := map[paging.PageID]Rank{}
		for now := range uint64(150) {
			page, action := somePage.Draw(t, "page"), rapid.IntRange(0, 3).Draw(t, "action")
			r := Rank{rapid.Uint64Range(0, 9).Draw(t, "value"), now}
			switch _, present := want[page]; {
			case !present:
				heap.Push(page, r)
				want[page] = r
			case action == 0:
				heap.Remove(page)
				delete(want, page)
			case action == 1:
				heap.UpdateAll(func(page paging.PageID) uint64 {
					want[page] = Rank{(uint64(page) + now*7) % 11, want[page].Tie}
					return want[page].Value
				})
			default:
				heap.Update(page, r)
				want[page] = r
			}
			for page, r := range want {
				if heap.Len() != len(want) || heap.Rank(page) != r || r.below(want[heap.Lowest()]) {
					t.Fatalf("got %v, want %v", heap.items, want)
				}
			}
		}
	})
}

func TestBagGivesBackWhatIsInIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var bag Bag
		want := map[paging.PageID]bool{}
		for _, page := range rapid.SliceOf(somePage).Draw(t, "toggled") {
			bag.Discard(page)
			if want[page] {
				delete(want, page)
			} else {
				bag.Add(page)
				want[page] = true
			}
		}
		var got []paging.PageID
		for source := rand.New(rand.NewPCG(1, 2)); bag.Len() > 0; {
			got = append(got, bag.Draw(source))
		}
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(maps.Keys(want))) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
