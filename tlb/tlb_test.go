package tlb_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/tlb"
	"github.com/hmsim/hmsim/units"
)

func TestAnEntryCoversItsPageAndOnlyItsTag(t *testing.T) {
	cache := tlb.New(tlb.Options{Entries: 8, Ways: 2})
	cache.Insert(tlb.Entry{Tag: 1, Address: 0x3000, Shift: 12, Page: 10})
	cache.Insert(tlb.Entry{Tag: 1, Address: 0x400000, Shift: 21, Page: 11})
	cache.Insert(tlb.Entry{Tag: 2, Address: 0x3000, Shift: 12, Page: 12})
	const miss = -1
	for _, test := range []struct {
		tag     tlb.Tag
		address units.Address
		page    int
	}{
		{1, 0x3000, 10}, {1, 0x3fff, 10}, {1, 0x4000, miss}, {1, 0x2fff, miss},
		{1, 0x400000, 11}, {1, 0x5fffff, 11}, {1, 0x600000, miss},
		{2, 0x3800, 12}, {2, 0x400000, miss}, {0, 0, miss},
	} {
		got := miss
		if entry := cache.Lookup(test.tag, test.address); entry != nil {
			got = int(entry.Page)
		}
		if got != test.page {
			t.Errorf("tag %d, address %#x: page %d, want %d", test.tag, test.address, got, test.page)
		}
	}
}

func TestEachSetIsAnLRUStack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sets, ways := 1<<rapid.IntRange(0, 2).Draw(t, "sets"), rapid.IntRange(1, 5).Draw(t, "ways")
		cache, stacks := tlb.New(tlb.Options{Entries: sets * ways, Ways: ways}), make([][]int, sets)
		for range 200 {
			page := rapid.IntRange(0, 24).Draw(t, "page")
			address, stack := units.Address(page)<<12, &stacks[page%sets]
			held := slices.Contains(*stack, page)
			*stack = slices.DeleteFunc(*stack, func(p int) bool { return p == page })
			if rapid.IntRange(0, 4).Draw(t, "invalidate") == 0 {
				cache.Invalidate(0, address+1)
				continue
			}
			if hit := cache.Lookup(0, address) != nil; hit != held {
				t.Fatalf("page %d: hit is %v", page, hit)
			}
			if !held {
				cache.Insert(tlb.Entry{Address: address, Shift: 12})
			}
			*stack = slices.Insert(*stack, 0, page)[:min(len(*stack)+1, ways)]
		}
		if got, want := len(slices.Collect(cache.All())), len(slices.Concat(stacks...)); got != want {
			t.Fatalf("holds %d entries, want %d", got, want)
		}
	})
}

func TestAFlushRemovesSomeTagsAndTheirReach(t *testing.T) {
	cache := tlb.New(tlb.Options{Entries: 4, Ways: 4})
	for i, shift := range []uint8{13, 12, 21, 12, 16} {
		cache.Insert(tlb.Entry{Tag: tlb.Tag(i % 2), Address: units.Address(i) << 21, Shift: shift})
	}
	if got, want := cache.Reach(), 2*units.MiB+(4+4+64)*units.KiB; got != want {
		t.Errorf("the last four entries reach %v, want %v", got, want)
	}
	cache.Flush(func(tag tlb.Tag) bool { return tag == 0 })
	if cache.Reach() != 8*units.KiB || cache.Lookup(1, 1<<21) == nil || cache.Lookup(1, 3<<21) == nil {
		t.Errorf("the flush leaves %v", slices.Collect(cache.All()))
	}
}
