package pagetable_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/units"
)

func TestPagesAreNumberedInOrderOfFirstSight(t *testing.T) {
	type place struct {
		space   pagetable.Space
		address units.Address
	}
	rapid.Check(t, func(t *rapid.T) {
		size := units.Bytes(1) << rapid.IntRange(12, 30).Draw(t, "shift")
		table, ids := pagetable.New(pagetable.Options{PageSize: size}), map[place]pagetable.PageID{}
		spaces := rapid.SampledFrom([]pagetable.Space{0, 1, 65535})
		for range 600 {
			space, address := spaces.Draw(t, "space"), units.Address(rapid.Uint64().Draw(t, "address"))
			page := place{space, address &^ units.Address(size-1)}
			if _, seen := ids[page]; !seen {
				ids[page] = pagetable.PageID(len(ids))
			}
			id := table.Page(space, address)
			if gotSpace, first := table.Place(id); id != ids[page] || (place{gotSpace, first}) != page {
				t.Fatalf("%v is page %d at %#x of space %d, want page %d", page, id, first, gotSpace, ids[page])
			}
		}
	})
}

// Nodes take 4 KiB each, in order of need, and an entry 8 bytes at the index that
// its level takes from the address: bits 47-39, 38-30, 29-21 and 20-12.
func TestAPathFollowsTheAddressBits(t *testing.T) {
	const base = 0x100000
	const address = 3<<39 | 5<<30 | 7<<21 | 9<<12
	node := func(n, index int) units.PhysicalAddress { return units.PhysicalAddress(base + n*4096 + index*8) }
	type walk struct {
		space   pagetable.Space
		address units.Address
		want    []units.PhysicalAddress
	}
	for size, walks := range map[units.Bytes][]walk{
		4 * units.KiB: {
			{0, address, []units.PhysicalAddress{node(0, 3), node(1, 5), node(2, 7), node(3, 9)}},
			{0, address + 1<<12, []units.PhysicalAddress{node(0, 3), node(1, 5), node(2, 7), node(3, 10)}},
			{0, address + 1<<21, []units.PhysicalAddress{node(0, 3), node(1, 5), node(2, 8), node(4, 9)}},
			{1, address, []units.PhysicalAddress{node(5, 3), node(6, 5), node(7, 7), node(8, 9)}},
			{0, address + 1<<48, []units.PhysicalAddress{node(9, 3), node(10, 5), node(11, 7), node(12, 9)}},
		},
		2 * units.MiB: {{0, address, []units.PhysicalAddress{node(0, 3), node(1, 5), node(2, 7)}}},
		units.GiB:     {{0, address, []units.PhysicalAddress{node(0, 3), node(1, 5)}}},
	} {
		table := pagetable.New(pagetable.Options{PageSize: size, NodeBase: base})
		for _, w := range walks {
			path := table.Path(table.Page(w.space, w.address))
			if got := path.Entries[:path.Depth]; !slices.Equal(got, w.want) {
				t.Errorf("%v pages, address %#x: path %#x, want %#x", size, w.address, got, w.want)
			}
		}
	}
}

func TestAnEntryKeepsItsFlagsWhenItsFrameChanges(t *testing.T) {
	entry := (pagetable.Referenced | pagetable.Modified).WithFrame(0x5000).WithFrame(1 << 47)
	if entry.Frame() != 1<<47 || !entry.Has(pagetable.Referenced|pagetable.Modified) || entry.Has(pagetable.Referenced|pagetable.Readable) {
		t.Errorf("entry is %#x", entry)
	}
}
