// Package trace streams memory references from files, pipes and generators.
//
// A [Source] names a trace, and each [Reader] opened on it yields the same
// references, in batches. [File] and [Stream] decode the formats that [Formats]
// lists. [Workload], [Program], [ReferenceString] and [Slice] make references
// without a file. A [Writer] stores any of them as hmt.
//
// A Source of your own must keep the promises that [Ref], [Level] and [Info]
// make, since the simulator does not check them again.
package trace

import (
	"slices"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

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

// levels is in the order in which hmt numbers them.
var levels = []Level{Processor, Filtered, Block}

func (l Level) check() error {
	if slices.Contains(levels, l) {
		return nil
	}
	return input.Unknown("trace level", string(l), []string{string(Processor), string(Filtered), string(Block)})
}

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

// Info describes an opened trace. It stays the same throughout a pass.
type Info struct {
	// Format is the name of a file's format, or else "workload", "program",
	// "reference-string" or "slice".
	Format string
	// Level says what the references bypass.
	Level Level
	// Addressing says how the addresses depend on Options.PageSize.
	Addressing Addressing
	// Timed is set if the references carry time stamps.
	Timed bool
	// Clocked is set if those stamps count cycles of Options.Clock.
	Clocked bool
	// TimeUnit is what the file's time stamps count, such as "seconds", "100 ns"
	// or "cycles". It is only for display, and may be empty.
	TimeUnit string
	// Advises is set if the reader may yield advice among its references.
	Advises bool
	// Pins are in address order and do not overlap. The caller must not change them.
	Pins []Pin
	// PageNames holds what the user calls each page, by the page's first address.
	// It is nil if pages have no names. The caller must not change it.
	PageNames map[units.Address]string
}

// A Class is a speed of memory: the index of a tier, from 0 for the fastest. A
// class beyond the last tier means the last.
type Class int

// The classes that have names.
const (
	// Unpinned leaves the choice of a tier to the policy. No Pin has it.
	Unpinned Class = iota - 1
	// Fast is the first tier.
	Fast
	// Medium is the second tier.
	Medium
	// Slow is the third tier.
	Slow
)

// A Pin asks that some addresses live in one class of memory. Only a policy
// that follows pins, such as manual, heeds it.
type Pin struct {
	// First and Last are both included.
	First, Last units.Address
	// Class is Fast or above.
	Class Class
}

// A Source is a trace that can be read from its start, again and again unless it
// comes from a pipe; see Repeatable.
type Source interface {
	// Name is what results call the trace.
	Name() string
	// Open starts a pass. The caller must close it.
	Open(Options) (Reader, error)
}

// A Reader is one pass over a trace.
type Reader interface {
	// Info is known before the first Read.
	Info() Info
	// Read fills the front of batch and returns how many references it stored.
	// It returns either at least one reference or an error, which is io.EOF at
	// the end. It may overwrite the rest of batch. A fault that lies past the
	// last reference asked for goes unseen.
	Read(batch []Ref) (int, error)
	// Progress is the share of the trace read so far, or negative if unknown.
	Progress() float64
	// Close frees what the pass holds, whether or not it has reached the end.
	Close() error
}

// A Skipper is a Reader that can pass over bad records; see Options.SkipBadLines.
type Skipper interface {
	// Skipped is how many lines have been passed over so far.
	Skipped() uint64
}
