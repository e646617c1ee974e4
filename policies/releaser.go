package policies

// A Releaser hears that the program no longer needs a resident page's content.
type Releaser interface {
	// Release may evict the page, which is then clean and costs no swap write.
	Release(PageID)
}
