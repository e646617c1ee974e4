package paging

// PageID names a page.
type PageID uint32

// TierID is an index into Memory.Tiers.
type TierID int8

// NoTier is where a page is when it is in no frame.
const NoTier TierID = -1

// An Access is a reference to a page.
type Access struct {
	Page  PageID
	Write bool
}

// A Fault is the need to load a page.
type Fault struct {
	Access
	Prefer     TierID
	Prefetch   bool
	Expendable bool
}

// A Policy places pages.
type Policy interface {
	Place(Fault) TierID
	Placed(Fault)
}

// An Observer sees every hit.
type Observer interface {
	Hit(Access)
}

// A Sampler sees some accesses to memory.
type Sampler interface {
	SamplePeriod() uint64
	Sample(Access)
}

// A Ticker runs on the kernel's timer.
type Ticker interface {
	Tick(periods uint64)
}

// A Trapper hears of its traps.
type Trapper interface {
	Trapped(Access)
}

// A Reclaimer can evict ahead of need.
type Reclaimer interface {
	Reclaim()
}

// A Releaser hears of pages that the program gave up.
type Releaser interface {
	Release(PageID)
}

// An Annotator describes its state for a page.
type Annotator interface {
	Annotate(PageID) string
}

// A Noter adds notes to the result.
type Noter interface {
	Notes() []string
}
