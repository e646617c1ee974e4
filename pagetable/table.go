// Package pagetable holds the mappings of all address spaces: an entry with R
// and M bits for each page, and the four-level radix tree that a walk reads.
//
// The simulator finds an entry by hashing. The tree exists to give a walk the
// physical addresses that hardware would read.
package pagetable

import (
	"github.com/hmsim/hmsim/internal/base/grow"
	"github.com/hmsim/hmsim/units"
)

const minPageShift = 12

// Space names an address space.
type Space uint16

// PageID numbers pages from 0 in the order in which a Table first saw them.
type PageID uint32

// A Table maps the pages of all address spaces. Its memory follows the pages seen.
type Table struct {
	pageShift uint
	index     index
	entries   []Entry
	// A page lies in a chunk of the index, at an offset.
	chunks  []uint32
	offsets []uint8
	tree    tree
}

// Options describe a Table.
type Options struct {
	// PageSize is a power of two from 4 KiB to 1 GiB.
	PageSize units.Bytes
	// NodeBase is the physical address from which the tree's nodes are laid out.
	NodeBase units.PhysicalAddress
}

// New returns an empty table.
func New(options Options) *Table {
	shift := options.PageSize.Shift()
	return &Table{pageShift: shift, index: newIndex(), tree: newTree(shift, options.NodeBase)}
}

// Page returns the page that holds an address. A new page has the zero Entry.
func (t *Table) Page(space Space, address units.Address) PageID {
	x, number := &t.index, uint64(address)>>(t.pageShift%64)
	if name := chunkName(number>>chunkShift) | chunkName(space)<<spaceShift; x.last.name != name {
		x.last = x.slotOf(name)
	}
	if cell := x.chunks[x.last.chunk][number%chunkPages]; cell != 0 {
		return PageID(cell - 1)
	}
	return t.add(x.last.chunk, uint8(number%chunkPages))
}

func (t *Table) add(chunk uint32, offset uint8) PageID {
	t.entries, t.chunks, t.offsets = grow.Append(t.entries, 0), grow.Append(t.chunks, chunk), grow.Append(t.offsets, offset)
	t.index.chunks[chunk][offset] = uint32(len(t.entries))
	return PageID(len(t.entries) - 1)
}

// Len returns the number of pages seen.
func (t *Table) Len() int { return len(t.entries) }

// Entry returns a page's entry. The pointer is good until the next call of Page.
func (t *Table) Entry(page PageID) *Entry { return &t.entries[page] }

// Place returns a page's space and first address.
func (t *Table) Place(page PageID) (Space, units.Address) {
	name := t.index.names[t.chunks[page]]
	number := uint64(name)%(1<<spaceShift)<<chunkShift | uint64(t.offsets[page])
	return Space(name >> spaceShift), units.Address(number << (t.pageShift % 64))
}

// Mapped returns the page whose entry maps a page: itself, or the first of its superpage.
func (t *Table) Mapped(page PageID) PageID {
	if t.entries[page]&orderBits == 0 {
		return page
	}
	return t.first(page)
}

// Mapping returns the entry of Mapped, which is good as long as that of Entry.
func (t *Table) Mapping(page PageID) *Entry {
	if entry := &t.entries[page]; *entry&orderBits == 0 {
		return entry
	}
	return t.firstEntry(page)
}

func (t *Table) firstEntry(page PageID) *Entry { return &t.entries[t.first(page)] }

func (t *Table) first(page PageID) PageID {
	space, address := t.Place(page)
	shift := t.pageShift + t.entries[page].Order()
	return t.Page(space, address>>shift<<shift)
}
