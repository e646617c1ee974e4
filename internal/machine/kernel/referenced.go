package kernel

import (
	"math/bits"

	"github.com/hmsim/hmsim/internal/base/grow"
	"github.com/hmsim/hmsim/internal/machine/kernel/frames"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// A referencedIndex finds the pages whose R is set without visiting the others. It only
// saves the host time: the simulated machine has no such thing, and is not charged for it.
type referencedIndex struct {
	// suspects has for each tier the pages that have had R there since they were last
	// found without. It is nil until a policy first asks.
	suspects []pageSet

	pages  *pageBook
	frames *frameBook
}

// suspect notes a resident page that has R.
func (x *referencedIndex) suspect(id pagetable.PageID) {
	if x.suspects != nil {
		x.suspects[x.pages.at(id).tier].add(id)
	}
}

// moved follows a page's arrival in a tier.
func (x *referencedIndex) moved(id pagetable.PageID) {
	if x.suspects != nil && x.pages.table.Mapping(id).Has(pagetable.Referenced) {
		x.suspect(id)
	}
}

// mark sets bits in the entry that maps a resident page.
func (x *referencedIndex) mark(id pagetable.PageID, accessMarks pagetable.Entry) {
	entry := x.pages.table.Mapping(id)
	before := *entry
	*entry |= accessMarks
	switch {
	case x.suspects == nil || before.Has(pagetable.Referenced):
	case before.Order() == 0:
		x.suspect(id)
	default:
		head := x.pages.at(x.pages.table.Mapped(id))
		for offset := range frames.ID(1) << before.Order() {
			x.suspect(x.frames.tiers[head.tier].At(head.frame + offset).Page)
		}
	}
}

// appendTo appends the pages of a tier that have R, in rising order.
func (x *referencedIndex) appendTo(list []policies.PageID, tier policies.TierID) []policies.PageID {
	if x.suspects == nil {
		x.start()
	}
	x.suspects[tier].filter(func(id pagetable.PageID) bool {
		p := x.pages.at(id)
		found := p.where == resident && p.tier == tier && x.pages.table.Mapping(id).Has(pagetable.Referenced)
		if found {
			list = append(list, policies.PageID(id))
		}
		return found
	})
	return list
}

func (x *referencedIndex) start() {
	x.suspects = make([]pageSet, len(x.frames.tiers))
	for id := range pagetable.PageID(len(x.pages.records)) {
		if x.pages.isResident(id) {
			x.moved(id)
		}
	}
}

// A pageSet has a bit for each page, and in occupied a bit for each word of those that is not zero.
type pageSet struct{ words, occupied []uint64 }

func (s *pageSet) add(id pagetable.PageID) {
	word := int(id / 64)
	if word >= len(s.words) {
		s.words, s.occupied = grow.To(s.words, word+1), grow.To(s.occupied, word/64+1)
	}
	s.words[word] |= 1 << (id % 64)
	s.occupied[word/64] |= 1 << (word % 64)
}

// filter visits the pages in rising order, and drops those that it is not told to keep.
func (s *pageSet) filter(keep func(pagetable.PageID) bool) {
	for i, words := range s.occupied {
		for ; words != 0; words &= words - 1 {
			word := 64*i + bits.TrailingZeros64(words)
			for pages := s.words[word]; pages != 0; pages &= pages - 1 {
				if bit := bits.TrailingZeros64(pages); !keep(pagetable.PageID(64*word + bit)) {
					s.words[word] &^= 1 << bit
				}
			}
			if s.words[word] == 0 {
				s.occupied[i] &^= 1 << (word % 64)
			}
		}
	}
}
