package cpu

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// A Filter passes references through a core's caches, with no timing, and gives
// what memory would see. The caches are indexed as if pages took frames in the
// order of their first touch and never moved.
type Filter struct {
	caches   *hierarchy
	pages    *pagetable.Table
	pageSize units.Bytes
	// instructions began since the last miss.
	instructions uint64
}

// NewFilter returns a filter with empty caches.
func NewFilter(c config.Caches, pageSize units.Bytes) *Filter {
	h := &hierarchy{last: &level{cache: newCache(c.LLC, false)}}
	h.second = level{cache: newCache(c.L2, false), below: h.last}
	h.instructions = level{cache: newCache(c.L1I, false), below: &h.second}
	h.data = level{cache: newCache(c.L1D, false), below: &h.second}
	return &Filter{caches: h, pages: pagetable.New(pagetable.Options{PageSize: pageSize}), pageSize: pageSize}
}

// Append adds to out a read for each line of ref that misses every level, and a
// store for each line written back. Advice passes as it is.
func (f *Filter) Append(out []trace.Ref, ref *trace.Ref) []trace.Ref {
	if ref.Kind.IsAdvice() {
		if ref.Kind == trace.Release {
			f.release(ref)
		}
		return append(out, *ref)
	}
	f.instructions += ref.Instructions
	first, read, flags := &f.caches.data, trace.Load, way(0)
	if ref.Kind == trace.Fetch {
		first, read = &f.caches.instructions, trace.Fetch
	} else if ref.Kind.Writes() {
		flags = modified
	}
	start, count := layout.Lines(units.PhysicalAddress(ref.Address), units.Bytes(ref.Size))
	for i := range count {
		line := f.place(ref.Volume, units.Address(start)+units.Address(i)<<units.LineShift)
		if held := first.lookUp(line); held != nil {
			*held |= flags
			continue
		}
		if _, fromMemory := f.caches.miss(first, line, flags); fromMemory {
			out = append(out, f.transfer(read, line, ref.Time))
		}
		for _, victim := range f.caches.writeBacks {
			out = append(out, f.transfer(trace.Store, victim, ref.Time))
		}
		f.caches.writeBacks = f.caches.writeBacks[:0]
	}
	return out
}

// release drops the lines of whole pages, whose write-backs would bring the pages back.
func (f *Filter) release(ref *trace.Ref) {
	for offset := -units.Bytes(ref.Address) & (f.pageSize - 1); offset+f.pageSize <= units.Bytes(ref.Size); offset += f.pageSize {
		f.caches.flush(f.place(ref.Volume, ref.Address+units.Address(offset)), f.pageSize, nil)
	}
}

func (f *Filter) place(volume trace.Volume, address units.Address) units.PhysicalAddress {
	frame := f.pages.Page(pagetable.Space(volume), address)
	return units.PhysicalAddress(units.Bytes(frame)*f.pageSize + units.Bytes(address)&(f.pageSize-1))
}

func (f *Filter) transfer(kind trace.Kind, line units.PhysicalAddress, at units.Time) trace.Ref {
	space, page := f.pages.Place(pagetable.PageID(units.Bytes(line) / f.pageSize))
	return trace.Ref{
		Address: page + units.Address(units.Bytes(line)&(f.pageSize-1)), Size: uint32(units.LineSize),
		Volume: trace.Volume(space), Kind: kind, Time: at, Instructions: f.TakeInstructions(),
	}
}

// TakeInstructions returns the instructions that no miss has carried yet, and forgets them.
func (f *Filter) TakeInstructions() uint64 {
	taken := f.instructions
	f.instructions = 0
	return taken
}

// Pages returns the pages touched.
func (f *Filter) Pages() *pagetable.Table { return f.pages }

// DirtyLines counts the lines that have yet to be written back.
func (f *Filter) DirtyLines() uint64 {
	levels := f.caches.levels()
	return dirtyLines(levels[:])
}
