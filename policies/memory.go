package policies

import (
	"github.com/hmsim/hmsim/internal/base/sealed"
	"github.com/hmsim/hmsim/units"
)

// Memory is a policy's view of the kernel. An illegal request, such as evicting an
// absent page, does not return: it ends the run with an error that names the policy
// and the page. A policy may use it only while hmsim is calling the policy.
//
// Only hmsim implements Memory, so that it can gain methods. A test double or a
// wrapper embeds the interface and defines the methods that it needs.
type Memory interface {
	sealed.Interface

	// Tiers describes the tiers, fastest first. The caller must not change the result.
	Tiers() []Tier
	// Swap describes the swap device.
	Swap() SwapDevice
	// Seed is the run's seed.
	Seed() uint64
	// Free returns the number of empty frames in a tier.
	Free(TierID) int
	// TierOf returns where a page is.
	TierOf(PageID) TierID

	// Referenced and Modified read the R and M bits of a resident page. Hardware
	// sets R on any reference and M on a write. A move keeps both.
	Referenced(PageID) bool
	Modified(PageID) bool
	// ClearReferenced and ClearModified clear a bit and return what it was.
	ClearReferenced(PageID) bool
	ClearModified(PageID) bool
	// ClearRead does the same for a bit that only reads set. Real page tables lack
	// it, so the policy's registration must ask for it.
	ClearRead(PageID) bool
	// Dirty reports whether evicting a resident page would write it to swap.
	// Clearing M does not change that.
	Dirty(PageID) bool
	// Trap replaces the trap on a resident page. A trap fires once, costs a minor
	// fault, and is lost when the page is evicted. The policy must be a Trapper.
	Trap(PageID, Trap)

	// Evict removes a resident or lifted page from memory.
	Evict(PageID)
	// Move puts a resident page in a free frame of another tier, or a lifted page
	// in a free frame of any tier.
	Move(PageID, TierID)
	// Lift is the first half of a move: it reads a resident page into a buffer and
	// frees its frame, so that pages of full tiers can change places. The policy
	// must move or evict the page before it returns. Meanwhile the page is in
	// NoTier, and its bits can still be read and cleared.
	Lift(PageID)

	// Blocks gives access to superpages. The policy's registration must ask for them.
	Blocks() Blocks

	// NextUse returns the position in the trace of the next reference to a page,
	// not counting one in progress, or NeverUsed. It needs the knowledge Future.
	NextUse(PageID) Position
}

// A Position counts references from the start of the trace.
type Position uint64

// NeverUsed is the next use of a page that has none.
const NeverUsed = ^Position(0)

// Trap says which references to a page fault, though it is resident.
type Trap uint8

// The traps.
const (
	// NoTrap removes a trap.
	NoTrap Trap = iota
	// TrapWrites catches the next write, as write protection does.
	TrapWrites
	// TrapAll catches the next reference, as Linux's hint faults do.
	TrapAll
)

// A Tier describes one kind of memory.
type Tier struct {
	// Name is the tier's name in the config.
	Name string
	// Frames counts the base pages that the policy can keep in the tier.
	Frames int
	// ReadLatency and WriteLatency are those of one line on an idle device.
	ReadLatency, WriteLatency units.Time
	// Wears is set if writes wear the tier out.
	Wears bool
}

// A SwapDevice gives the time to read and to write a page.
type SwapDevice struct {
	ReadLatency, WriteLatency units.Time
}
