package cpu_test

import (
	"slices"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/trace"
)

const pageLines = 64

// threePagesTwice misses a TLB of two entries every time.
var threePagesTwice = each(trace.Load, 0, pageLines, 2*pageLines, 0, pageLines, 2*pageLines)

func TestAWalkReadsTheLevelsBelowTheWalkCache(t *testing.T) {
	for entries, reads := range map[int]int{0: 6 * 4, 8: 4 + 5*1} {
		r := newRig(t).withTLBs()
		r.setup.TLB.WalkCache = entries
		r.run(threePagesTwice...)
		expect(r, "walks", r.counts.Total().Walks, 6)
		expect(r, "walks for a first touch", r.counts.TLB.FirstTouchWalks, 3)
		expect(r, "entries read", r.count(false, memory.Walk), reads)
	}
}

func TestASecondLevelHitCostsItsLookupAndNoWalk(t *testing.T) {
	r := newRig(t).withTLBs()
	r.setup.TLB.Second, r.setup.Core.OutstandingMisses = config.SecondTLB{Entries: 4, Ways: 4, Latency: 7}, 16
	r.run(threePagesTwice...)
	expect(r, "first-level misses", r.counts.TLB.Misses().Data, 6)
	expect(r, "time in translation", r.spent[timeline.Translation], 6*7*ns+3*4*latency)
}

func TestHardwareWritesAnEntryOnceForRAndOnceForM(t *testing.T) {
	r := newRig(t).withTLBs()
	r.run(slices.Concat(each(trace.Load, 0, 1), each(trace.Store, 2, 3), each(trace.Load, 4))...)
	expect(r, "entries written", r.count(true, memory.Walk), 2)
	expect(r, "walks", r.counts.Total().Walks, 1)
}

func TestFetchesAndDataHaveTLBsOfTheirOwn(t *testing.T) {
	r := newRig(t).withTLBs()
	r.run(slices.Repeat(slices.Concat(each(trace.Fetch, 0, pageLines), each(trace.Load, 2*pageLines, 3*pageLines)), 3)...)
	expect(r, "instruction misses", r.counts.TLB.Misses().Instruction, 2)
	expect(r, "data misses", r.counts.TLB.Misses().Data, 2)
}

func TestAReferenceAcrossPagesTouchesBoth(t *testing.T) {
	r := newRig(t).withTLBs()
	r.run(trace.Ref{Kind: trace.Load, Address: 4092, Size: 8})
	expect(r, "references", r.counts.Total().References, 1)
	expect(r, "touches", r.counts.Touches, 2)
	expect(r, "pages filled", r.count(true, memory.Fill), 2)
}
