package policies

// baseBlocks is the Blocks of a fake memory, which has one page size.
type baseBlocks struct{ *fakeMemory }

var _ Blocks = baseBlocks{}

func (baseBlocks) Orders() []Order                  { return []Order{0} }
func (baseBlocks) Head(page PageID, _ Order) PageID { return page }

func (b baseBlocks) BlockOf(page PageID) Block {
	if tier := b.TierOf(page); tier != NoTier {
		return Block{Head: page, Tier: tier, Resident: 1}
	}
	return Block{Head: page, Tier: NoTier}
}

// The rest make sense only with several sizes.

const noSuperpages = "the fake memory has no superpages"

func (baseBlocks) PageAfter(PageID, int) PageID             { panic(noSuperpages) }
func (baseBlocks) AppendResident([]PageID, PageID) []PageID { panic(noSuperpages) }
func (baseBlocks) Held(PageID, Order) int                   { panic(noSuperpages) }
func (baseBlocks) CanReserve(TierID, Order) bool            { panic(noSuperpages) }
func (baseBlocks) Reserve(PageID, Order, TierID) bool       { panic(noSuperpages) }
func (baseBlocks) Promote(PageID)                           { panic(noSuperpages) }
func (baseBlocks) Split(PageID)                             { panic(noSuperpages) }
func (baseBlocks) Preempt(PageID)                           { panic(noSuperpages) }
