// Package trace streams memory references from files, pipes and generators.
//
// A Source names a trace and can be opened any number of times; each Reader
// then yields the same references in batches.
package trace

import "github.com/hmsim/hmsim/units"

// Level says where in a machine a trace was taken, and so what it bypasses.
type Level string

// The levels of trace.
const (
	// Processor traces hold every access of a program, and use TLBs and caches.
	Processor Level = "processor"
	// Filtered traces hold only what missed some caches, and bypass ours.
	Filtered Level = "filtered"
	// Block traces hold requests to storage, and bypass TLBs and caches. No
	// reference of theirs crosses a page, though advice may.
	Block Level = "block"
)

// Addressing says how the addresses of a trace depend on the page size with which
// it is opened, and so under which page sizes an hmt copy of it holds.
type Addressing uint8

// The kinds of addressing.
const (
	// ByBytes traces have the same addresses under any page size.
	ByBytes Addressing = iota
	// ByPages traces hold page numbers. Each reference is to the first byte of a page.
	ByPages
	// ForOnePageSize traces, such as workloads, may differ in any way under another page size.
	ForOnePageSize
)

// Info says how a trace is being read.
type Info struct {
	// Format is the name of the format, or "workload" for a generator.
	Format string
	Level  Level
	// Addressing says how the addresses depend on Options.PageSize.
	Addressing Addressing
	// Timed is set if the references carry time stamps.
	Timed bool
	// Clocked is set if those stamps count cycles of Options.Clock.
	Clocked bool
	// TimeUnit is what the file's time stamps count, such as "seconds", "100 ns"
	// or "cycles". It is empty if there are none.
	TimeUnit string
	// Advises is set if the reader may yield advice among its references.
	Advises bool
	// Pins are in address order and do not overlap. The caller must not change them.
	Pins []Pin
	// PageNames holds what the user calls each page, by the page's first address.
	// It is nil if pages have no names. The caller must not change it.
	PageNames map[units.Address]string
}

// A Pin asks that the addresses from First to Last, both included, live in one
// class of memory. Class 0 is the fastest tier, and a class beyond the last tier
// means the last.
type Pin struct {
	First, Last units.Address
	Class       int
}

// A Source is a trace that can be read from its start, again and again.
type Source interface {
	Name() string
	Open(Options) (Reader, error)
}

// A Reader is one pass over a trace.
type Reader interface {
	Info() Info
	// Read fills the front of batch and returns how many references it stored.
	// It returns either at least one reference or an error, which is io.EOF at
	// the end. It reads no record that it does not need, so a fault that lies
	// past the last reference asked for goes unseen.
	Read(batch []Ref) (int, error)
	// Progress is the share of the trace read so far, or negative if unknown.
	Progress() float64
	Close() error
}

// A Skipper is a Reader that can pass over bad records; see Options.SkipBadLines.
type Skipper interface {
	// Skipped is how many lines have been passed over so far.
	Skipped() uint64
}
