// Package policies decides which page goes where. A policy knows nothing of
// events, timing or caches: it is told of faults, looks at a Memory and gives
// it orders, and the kernel carries out and charges each one.
//
// A policy implements Policy, and whichever of the optional interfaces it needs.
// One that only picks victims implements Replacer instead.
package policies

import (
	"strconv"

	"github.com/hmsim/hmsim/internal/base/input"
)

// PageID names a page. IDs are small and dense, so they can index a slice, and
// a page keeps its ID for the whole run.
type PageID uint32

// TierID is an index into Memory.Tiers.
type TierID int8

// NoTier is where a page is when it is in no frame.
const NoTier TierID = -1

// Knowledge is the most that a policy observes. Each level includes those before it.
type Knowledge uint8

// The levels of knowledge.
const (
	// Bits is faults, traps, ticks, and R and M bits: what a real OS has.
	Bits Knowledge = iota
	// Samples adds one memory access in N.
	Samples
	// References adds every reference, which needs new hardware.
	References
	// Future adds the references to come.
	Future
)

var knowledgeNames = []string{"bits", "samples", "references", "future"}

// String returns the level's name, as results print it.
func (k Knowledge) String() string {
	if k > Future {
		return "Knowledge(" + strconv.Itoa(int(k)) + ")"
	}
	return knowledgeNames[k]
}

// MarshalText returns the level's name.
func (k Knowledge) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads a level's name.
func (k *Knowledge) UnmarshalText(text []byte) error {
	for level, name := range knowledgeNames {
		if name == string(text) {
			*k = Knowledge(level)
			return nil
		}
	}
	return input.Unknown("knowledge", string(text), knowledgeNames)
}

// An Access is a reference to a page.
type Access struct {
	Page PageID
	// Write is set if the reference changes the page.
	Write bool
}

// A Fault is the need to load a page.
type Fault struct {
	Access
	// Prefer is the tier that the kernel would like the page in, or NoTier. It is that
	// of the page's pin, if the policy asks for pins; else that of a pooled or buffered
	// frame which still holds the page; or for a prefetch os.prefetch.tier.
	Prefer TierID
	// Prefetch is set if no reference has asked for the page yet.
	Prefetch bool
	// Expendable asks that a prefetched page be the next victim until it is used.
	Expendable bool
}

// A Policy places pages.
type Policy interface {
	// Place makes room for an absent page and returns a tier that has a free frame.
	Place(Fault) TierID
	// Placed follows once the page is in that tier and the reference that faulted
	// has set its R and M bits.
	Placed(Fault)
}

// An Observer sees each reference to a resident page, before it is served. It
// may move the page, but not evict it. It needs the knowledge References.
type Observer interface {
	// Hit is not called for the reference that faults.
	Hit(Access)
}

// A Sampler sees one in SamplePeriod of the program's accesses that reach memory:
// with caches, their misses as reads and their write-backs as writes. The page is
// resident. It needs the knowledge Samples.
type Sampler interface {
	// SamplePeriod is at least 1, and the same throughout a run.
	SamplePeriod() uint64
	// Sample follows the access.
	Sample(Access)
}

// A Ticker runs on the kernel's timer, between references.
type Ticker interface {
	// Tick says that one or more periods of os.tick have passed. There are several
	// when no reference came between them, as during a wait for a disk.
	Tick(periods uint64)
}

// A Trapper hears of the traps that it set with Memory.Trap, before the
// reference is served. It may move the page, but not evict it.
type Trapper interface {
	Trapped(Access)
}

// A Reclaimer can evict ahead of need, which page buffering requires.
type Reclaimer interface {
	// Reclaim evicts at least one page. It is called only while some page is resident.
	Reclaim()
}

// A Releaser hears that the program no longer needs a resident page's content.
type Releaser interface {
	// Release may evict the page, which is then clean and costs no swap write.
	Release(PageID)
}

// An Annotator describes its state for a page, such as a counter, in a few characters.
// The page is resident. The result is empty if there is nothing to say.
type Annotator interface {
	Annotate(PageID) string
}

// A Noter adds notes to the result: what a reader must know about this run.
type Noter interface {
	Notes() []string
}
