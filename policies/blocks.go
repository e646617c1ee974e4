package policies

import "github.com/hmsim/hmsim/internal/base/sealed"

// Order is the size of a page or a block: 1<<Order base pages.
type Order uint8

// Pages returns the number of base pages.
func (o Order) Pages() int { return 1 << o }

// A Block is an aligned range of pages that has an aligned run of frames to
// itself. It starts as a reservation, whose pages fault in one by one and are
// mapped as base pages. Once promoted it is a superpage: all its pages are
// resident, and share one R bit, one M bit, one trap and one TLB entry.
type Block struct {
	// Head is the block's first page, resident or not.
	Head  PageID
	Order Order
	// Tier holds the block's frames.
	Tier TierID
	// Resident counts the pages that are in their frames.
	Resident int
	// Promoted is set for a superpage, and not for a reservation.
	Promoted bool
}

// Blocks is the part of Memory that a policy with superpages uses. Any page of a
// block stands for it. As with Memory, only hmsim implements it.
//
// Blocks change some of Memory. Free does not count reserved frames. Place must
// return the tier of a page's block, if it has one, and then needs no free frame.
// Evict and Move act on a page's whole block; Move needs a free run of its size.
// A page of a block cannot be lifted. Evicting a superpage whose M is set writes all
// its pages, and a block never enters the free pool of page buffering.
type Blocks interface {
	sealed.Interface

	// Orders lists the page sizes in rising order, from 0. The caller must not change the result.
	Orders() []Order
	// Head returns the first page of the aligned range of some size around a page.
	Head(PageID, Order) PageID
	// PageAfter returns the page that lies some pages after another, within one range of the largest size.
	PageAfter(page PageID, pages int) PageID

	// BlockOf returns a page's block. A page that has none is a block of order 0,
	// which is in NoTier if the page is absent.
	BlockOf(PageID) Block
	// AppendResident appends the resident pages of a page's block to a list, in address order.
	AppendResident([]PageID, PageID) []PageID
	// Held counts the pages that have a frame, in use or not, in the aligned range of some size around a page.
	Held(PageID, Order) int
	// CanReserve reports whether a tier has a free aligned run of frames of some size.
	CanReserve(TierID, Order) bool

	// Reserve makes the aligned range of some size around a page one reservation,
	// in place of any smaller blocks in it. If the range holds all the frames of
	// an aligned run of that tier, in order, it keeps them. Otherwise it takes a
	// free run and its resident pages move there. If there is no such run,
	// nothing happens and the result is false.
	Reserve(PageID, Order, TierID) bool
	// Promote loads the missing pages of a reservation and makes it a superpage,
	// for a shootdown. R is set if any page had it, and M if all are dirty. The
	// block of a page that faults can be promoted in Placed, but not yet in Place.
	Promote(PageID)
	// Split divides a block into blocks of the next smaller size, and frees those
	// with no resident page. Splitting a superpage is a demotion: it costs a
	// shootdown, and each piece is a superpage or base page with its R and M.
	Split(PageID)
	// Preempt ends a reservation. Its unused frames become free, and its resident pages stay.
	Preempt(PageID)
}
