package pagetable

import (
	"github.com/hmsim/hmsim/internal/base/grow"
	"github.com/hmsim/hmsim/units"
)

// The tree has the shape of x86-64's: nodes of 512 entries of 8 bytes.
const (
	levels    = 4
	levelBits = 9
	entrySize = 8
	nodeSize  = entrySize << levelBits
)

// A Path holds the addresses of the entries that a walk reads, root first.
type Path struct {
	Entries [levels]units.PhysicalAddress
	// Depth is how many there are: 4, 3 for pages from 2 MiB, 2 for those of 1 GiB.
	Depth int
}

type nodeID uint32

// A nodeName is the part of the address space that a node covers.
type nodeName struct {
	prefix uint64
	space  Space
	level  uint8
}

// A tree keeps only which nodes exist and where, since entries live in the Table.
type tree struct {
	base    units.PhysicalAddress
	depth   int
	nodes   map[nodeName]nodeID
	parents []nodeID
	// leaves holds, for each page walked, the ID of its last node plus one.
	leaves []nodeID
}

func newTree(pageShift uint, base units.PhysicalAddress) tree {
	return tree{base: base, depth: depthFor(pageShift), nodes: map[nodeName]nodeID{}}
}

// depthFor gives a size between two levels the entry of its first page at the lower one.
func depthFor(pageShift uint) int { return levels - int(pageShift-minPageShift)/levelBits }

// indexShift returns the lowest address bit that picks an entry at a level. The root is level 0.
func indexShift(level int) int { return minPageShift + levelBits*(levels-1-level) }

// node finds or adds a node. Addresses that differ above bit 47 get roots of their own.
func (t *tree) node(space Space, address units.Address, level int) nodeID {
	name := nodeName{prefix: uint64(address) >> (indexShift(level) + levelBits), space: space, level: uint8(level)}
	id, exists := t.nodes[name]
	if !exists {
		var parent nodeID
		if level > 0 {
			parent = t.node(space, address, level-1)
		}
		id = nodeID(len(t.parents))
		t.parents = append(t.parents, parent)
		t.nodes[name] = id
	}
	return id
}

// Path returns the way from the root to the entry that maps a page, adding the nodes that it lacks.
func (t *Table) Path(page PageID) Path {
	page = t.Mapped(page)
	space, address := t.Place(page)
	tree := &t.tree
	if int(page) >= len(tree.leaves) {
		tree.leaves = grow.To(tree.leaves, int(page)+1)
	}
	if tree.leaves[page] == 0 {
		tree.leaves[page] = tree.node(space, address, tree.depth-1) + 1
	}
	path, node := Path{Depth: depthFor(t.pageShift + t.entries[page].Order())}, tree.leaves[page]-1
	for level := tree.depth - 1; level >= 0; level-- {
		entry := uint64(address) >> indexShift(level) % (1 << levelBits)
		path.Entries[level] = tree.base + units.PhysicalAddress(uint64(node)*nodeSize+entry*entrySize)
		node = tree.parents[node]
	}
	return path
}
