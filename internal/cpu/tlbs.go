package cpu

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/tlb"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// TLBCounts counts translations.
type TLBCounts struct {
	Lookups, InstructionMisses, DataMisses uint64
	Walks, WalkReads                       uint64
	// The classes are nil unless they were asked for.
	InstructionClasses, DataClasses, SecondClasses *MissClasses
}

// A virtualPage is the first address of a page under a tag.
type virtualPage struct {
	address units.Address
	tag     tlb.Tag
}

type tlbLevel struct {
	*tlb.TLB
	classifier *classifier[virtualPage]
}

// tlbs holds the translation caches of a core.
type tlbs struct {
	// second is nil if there is no second level.
	instructions, data, second *tlbLevel
	levels                     []*tlbLevel
	secondLatency              units.Time
	walkCache                  walkCache
	counts                     TLBCounts
}

func newTLBs(c config.TLB, clock units.Clock) *tlbs {
	t := &tlbs{walkCache: make(walkCache, 0, c.WalkCache)}
	add := func(array config.TLBArray) *tlbLevel {
		level := &tlbLevel{tlb.New(tlb.Options(array)), newClassifier[virtualPage](c.ClassifyMisses, array.Entries)}
		t.levels = append(t.levels, level)
		return level
	}
	t.instructions, t.data = add(c.Instruction), add(c.Data)
	if c.Second.Entries > 0 {
		t.second, t.secondLatency = add(c.Second), clock.Time(c.SecondLatency)
	}
	return t
}

func (t *tlbs) first(kind trace.Kind) *tlbLevel {
	if kind == trace.Fetch {
		return t.instructions
	}
	return t.data
}

func (l *tlbLevel) lookUp(page virtualPage) *tlb.Entry {
	cached := l.Lookup(page.tag, page.address)
	l.classifier.lookedUp(page, cached != nil)
	return cached
}

func (t *tlbs) invalidate(page virtualPage) {
	for _, level := range t.levels {
		level.Invalidate(page.tag, page.address)
		level.classifier.removed(page)
	}
}
