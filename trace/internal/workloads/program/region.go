package program

import (
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// A Region is trace.Region.
type Region struct {
	allocator *Allocator
	// number names the region in errors: the first allocated is 1.
	number int
	class  memref.Class
	// start is an offset in the class's arena.
	start, size units.Bytes
	freed       bool
	// used has a bit for each MaxSize bytes, so that freeing a vast, sparse region is cheap.
	used []uint64
	// cachedBy pairs the region with a faster one, and caches with a slower one.
	cachedBy, caches *regionCache
}

// Size returns the size that the region was allocated with.
func (r *Region) Size() units.Bytes { return r.size }

// Load reads some bytes.
func (r *Region) Load(offset, size units.Bytes) { r.use("Load", memref.Load, offset, size) }

// Store writes some bytes.
func (r *Region) Store(offset, size units.Bytes) { r.use("Store", memref.Store, offset, size) }

// Modify reads some bytes and then writes them.
func (r *Region) Modify(offset, size units.Bytes) { r.use("Modify", memref.Modify, offset, size) }

// Hint announces some of the region's own bytes.
func (r *Region) Hint(offset, size units.Bytes) {
	r.checkRange("Hint", offset, size)
	r.emit(memref.Hint, offset, size, false)
}

// Free releases the pages that were used, and ends any caching.
func (r *Region) Free() {
	r.checkLive("Free")
	if r.caches != nil {
		r.caches.flush()
		r.caches.unpair()
	}
	if r.cachedBy != nil {
		r.cachedBy.unpair()
	}
	a := r.allocator
	size := a.wholePages(r.size)
	for chunk := range units.Bytes(len(r.used) * 64) {
		if offset := chunk * memref.MaxSize; r.used[chunk/64]&(1<<(chunk%64)) != 0 {
			a.emit(memref.Release, r.address(offset), min(memref.MaxSize, size-offset), false)
		}
	}
	a.arenas[arenaOf(r.class)].give(extent{r.start, r.start + size})
	r.freed, r.used = true, nil
}

func (r *Region) checkLive(call string) {
	if r.allocator.out.over {
		// That run has nobody left to tell, but the one under way reports a panic.
		panic(call + " of a region from an earlier run of the program")
	}
	if r.freed {
		r.allocator.out.misuse("%s of region %d after Free", call, r.number)
	}
}

func (r *Region) checkRange(call string, offset, size units.Bytes) {
	r.checkLive(call)
	switch out := r.allocator.out; {
	case size == 0:
		out.misuse("%s of 0 bytes in region %d", call, r.number)
	case offset > r.size || size > r.size-offset:
		out.misuse("%s of %d bytes at offset %d is out of bounds: region %d has %d bytes",
			call, uint64(size), uint64(offset), r.number, uint64(r.size))
	}
}

func (r *Region) use(call string, kind memref.Kind, offset, size units.Bytes) {
	r.checkRange(call, offset, size)
	if r.caches != nil {
		r.allocator.out.misuse("%s of region %d, which caches region %d; use that one", call, r.number, r.caches.slow.number)
	}
	r.access(kind, offset, size, false)
}

// access goes through the region's cache, if it has one.
func (r *Region) access(kind memref.Kind, offset, size units.Bytes, continues bool) {
	if r.cachedBy != nil {
		r.cachedBy.access(kind, offset, size, continues)
	} else {
		r.emit(kind, offset, size, continues)
	}
}

func (r *Region) address(offset units.Bytes) units.Address {
	return baseOf(r.class) + units.Address(r.start+offset)
}

// emit goes to the region's own pages.
func (r *Region) emit(kind memref.Kind, offset, size units.Bytes, continues bool) {
	for end := offset + size; offset < end; continues = true {
		chunk := offset / memref.MaxSize
		if missing := int(chunk/64) + 1 - len(r.used); missing > 0 {
			r.used = append(r.used, make([]uint64, missing)...)
		}
		r.used[chunk/64] |= 1 << (chunk % 64)
		next := min(end, (chunk+1)*memref.MaxSize)
		r.allocator.emit(kind, r.address(offset), next-offset, continues)
		offset = next
	}
}
