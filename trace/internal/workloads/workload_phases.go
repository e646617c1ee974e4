package workloads

import (
	"math"

	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// phases imitates a program that loads its data, and then works through it
// part by part while it keeps updating one structure.
type phases struct {
	common
	Phases  uint64  `key:"phases" doc:"places that the hot set takes in turn" min:"1" max:"1000000"`
	Hot     float64 `key:"hot" doc:"share of the pages in the hot set" min:"0" max:"0.5"`
	Written float64 `key:"written" doc:"share of the pages in the write-heavy group" min:"0" max:"0.5"`
	Burst   uint64  `key:"burst" doc:"consecutive lines touched on each visit to a page" min:"1" max:"65536"`
	order   prepared[[]uint32]
}

func newPhases() settings {
	return &phases{common: usual, Phases: 4, Hot: 0.25, Written: 0.1, Burst: 4}
}

// Where visits go, in percent. The rest go to the hot set.
const (
	storesToWritten = 90
	loadsToWritten  = 5
	loadsAnywhere   = 2
)

func (p *phases) start(r *random, pageSize units.Bytes) picker {
	// The write-heavy group is the front of a random order of the pages, and the
	// hot set is a window that moves round the others.
	order := p.order.get(r, func() []uint32 { return r.permutation(p.Pages) })
	written, hot := p.pagesIn(p.Written), p.pagesIn(p.Hot)
	others := order[min(written, p.Pages-1):]
	visit := func(i uint64, kind memref.Kind) uint32 {
		switch percent := r.below(100); {
		case kind == memref.Store && percent < storesToWritten, kind == memref.Load && percent < loadsToWritten:
			return order[r.below(written)]
		case kind == memref.Load && percent < loadsToWritten+loadsAnywhere:
			return order[r.below(p.Pages)]
		}
		window := scale(uint64(len(others)), scale(p.Phases, i, p.Refs), p.Phases)
		return others[(window+r.below(hot))%uint64(len(others))]
	}

	// The opening pass keeps the order of first touches from revealing the groups.
	opening := min(p.Pages, p.Refs/10)
	var page, offset, left uint64
	var kind memref.Kind
	return func(i uint64) (units.Address, memref.Kind) {
		if i < opening {
			return units.Address(i * uint64(pageSize)), memref.Load
		}
		if left == 0 {
			kind = p.kind(r)
			page, offset, left = uint64(visit(i, kind)), r.below(uint64(pageSize)), p.Burst
		}
		left--
		offset = (offset + uint64(units.LineSize)) & uint64(pageSize-1)
		return units.Address(page*uint64(pageSize) + offset), kind
	}
}

// pagesIn returns the pages in a share of the footprint, and at least one.
func (p *phases) pagesIn(share float64) uint64 {
	return max(uint64(math.Round(share*float64(p.Pages))), 1)
}
