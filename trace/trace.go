// Package trace streams memory references from files, pipes and generators.
//
// A Source names a trace and can be opened any number of times; each Reader
// then yields the same references in batches.
package trace

import "github.com/hmsim/hmsim/units"

// Kind says what a reference does.
type Kind uint8

// The kinds of reference.
const (
	Load Kind = iota
	// Fetch reads an instruction.
	Fetch
	Store
	// Modify reads and then writes the same bytes, and counts as one reference.
	Modify
	// Hint is advice that the pages which it overlaps will be needed soon.
	Hint
	// Release is advice that the content of the pages which it wholly covers is
	// no longer needed.
	Release
)

// Writes reports whether the reference changes memory.
func (k Kind) Writes() bool { return k == Store || k == Modify }

// IsAdvice reports whether a Ref of this kind only tells the OS something. Advice
// touches no memory, has no Instructions, and does not count as a reference.
func (k Kind) IsAdvice() bool { return k >= Hint }

// Volume keeps apart the disks of a block trace: equal addresses on different
// volumes are different pages.
type Volume uint16

// A Ref is one reference to memory, or one piece of advice.
type Ref struct {
	Address units.Address
	// Time is the earliest moment at which the reference may issue.
	Time units.Time
	// Instructions is how many instructions begin between the previous
	// reference and this one, its own included. It is 0 for a further access of
	// the same instruction, and in traces that know no instructions.
	Instructions uint64
	// Size is in bytes, from 1 to MaxSize. Address + Size - 1 does not overflow.
	Size   uint32
	Volume Volume
	Kind   Kind
	// Change is known for a write within one line, in a trace that has data.
	Change units.BitChange
}

// MaxSize is the largest Ref.Size.
const MaxSize = 1 << 21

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

// Options tell a reader about the system that will replay the trace.
type Options struct {
	// Format overrides detection when it is not empty.
	Format string
	// Columns says what the columns of a csv trace mean, where its header does
	// not: a list such as "address=lbn:sectors,op=type,time=stamp:us". It implies
	// the format csv. See docs/traces.md.
	Columns string
	// SkipBadLines passes over the bad records of a text trace; see Skipper. A
	// cut-off or damaged archive is still an error.
	SkipBadLines bool
	// PageSize is the base page size, 4 KiB if zero.
	PageSize units.Bytes
	// Clock is the rate of time stamps that count cycles, 1 GHz if zero.
	Clock units.Frequency
	// Capacity, unless zero, makes addresses physical: a reference that reaches
	// past it, or lies on a volume other than the first, is an error.
	Capacity units.Bytes
	// Seed seeds a generator.
	Seed uint64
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
