// Package pagetable holds the mappings of all address spaces: an entry with R
// and M bits for each page, and the four-level radix tree that a walk reads.
//
// The simulator finds an entry by hashing. The tree exists to give a walk the
// physical addresses that hardware would read.
package pagetable

import "github.com/hmsim/hmsim/units"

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
	keys      []key
	tree      tree
}

// Options describe a Table.
type Options struct {
	// PageSize is a power of two from 4 KiB to 1 GiB.
	PageSize units.Bytes
	// NodeBase is the physical address from which the tree's nodes are laid out.
	NodeBase units.PhysicalAddress
}

// A key is a page's place: its space and its number within it.
type key struct {
	number uint64
	space  Space
}

// New returns an empty table.
func New(options Options) *Table {
	shift := options.PageSize.Shift()
	return &Table{pageShift: shift, index: newIndex(), tree: newTree(shift, options.NodeBase)}
}

// Page returns the page that holds an address. A new page has the zero Entry.
func (t *Table) Page(space Space, address units.Address) PageID {
	k := key{number: uint64(address) >> t.pageShift, space: space}
	cell := t.index.cell(k)
	if *cell == 0 {
		t.entries = append(t.entries, 0)
		t.keys = append(t.keys, k)
		*cell = uint32(len(t.entries))
	}
	return PageID(*cell - 1)
}

// Len returns the number of pages seen.
func (t *Table) Len() int { return len(t.entries) }

// Entry returns a page's entry. The pointer is good until the next call of Page.
func (t *Table) Entry(page PageID) *Entry { return &t.entries[page] }

// Place returns a page's space and first address.
func (t *Table) Place(page PageID) (Space, units.Address) {
	k := t.keys[page]
	return k.space, units.Address(k.number << t.pageShift)
}

// Mapped returns the page whose entry maps a page: itself, or the first of its superpage.
func (t *Table) Mapped(page PageID) PageID {
	if t.entries[page]&orderBits == 0 {
		return page
	}
	return t.first(page)
}

func (t *Table) first(page PageID) PageID {
	k, order := t.keys[page], t.entries[page].Order()
	return t.Page(k.space, units.Address(k.number>>order<<order<<t.pageShift))
}
