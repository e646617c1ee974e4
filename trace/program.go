package trace

import "github.com/hmsim/hmsim/trace/internal/workloads/program"

// Program returns the processor-level trace of a function that allocates memory
// by speed class and then uses it, as with the Memory Allocation Manager of
// Oren (2015, section 1.4).
//
// Each Open calls run afresh and pauses it between batches, so it may be endless.
// It must do the same each time, and keep the Allocator to its own goroutine. An
// error that it returns, a panic, or misuse of the Allocator or a Region ends the
// trace with an error.
func Program(name string, run func(*Allocator) error) Source {
	info := Info{Format: "program", Level: Processor, Addressing: ForOnePageSize, Advises: true, Pins: program.ClassPins()}
	return resolving{program.New(name, info, run)}
}

// An Allocator is a [Program]'s view of the machine. It has these methods:
//
//   - Allocate(size units.Bytes, class Class) *Region returns a region that has
//     pages of its own in a class of memory, from Unpinned up to 6. It costs
//     nothing: a page takes a frame when it is first touched.
//   - Compute(instructions uint64) adds instructions that touch no memory. They
//     are charged with the next reference, so advice before that does not wait
//     for them, and any after the last reference are lost.
//   - AtOnce(accesses func()) makes one instruction of all the references that
//     accesses makes. Even a core that waits for each instruction overlaps them,
//     up to its outstanding misses.
//   - PageSize() units.Bytes returns the system's base page size.
//   - Seed() uint64 returns the run's seed, for a program that draws random numbers.
type Allocator = program.Allocator

// A Region is memory from an [Allocator]. It has these methods, in which offset
// and size are units.Bytes, and offsets count from the region's start:
//
//   - Load(offset, size) reads some bytes, Store(offset, size) writes them, and
//     Modify(offset, size) reads and then writes them. Each is one instruction.
//   - Hint(offset, size) tells the OS that some bytes will be needed soon. It
//     names the region's own pages, even if another region caches them.
//   - Size() units.Bytes returns the size that the region was allocated with.
//   - Free() tells the OS that the content is no longer needed, and lets later
//     regions have the addresses. A region that caches another first copies back
//     what was written.
//   - Cache(slow *Region) makes this region a cache of one in a slower class,
//     until either is freed. The program goes on using slow, and its accesses land
//     in the cache. A page that is not yet there is first copied in, by a load and
//     a store for each line, in place of one that CLOCK picks; that one is copied
//     back if it was written. A cache may itself be cached by a faster region.
type Region = program.Region
