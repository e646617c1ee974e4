package paging

// A Replacer picks victims.
type Replacer interface {
	Insert(PageID)
	Victim() PageID
	Remove(PageID)
}

// A MissObserver hears which page a Replacer makes room for.
type MissObserver interface {
	Miss(PageID)
}

// A Pool is the memory that one Replacer manages.
type Pool struct {
	Memory
	Frames int
}
