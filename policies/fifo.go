package policies

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "fifo",
		Summary: "evicts the page that was loaded first",
		Source:  "textbook",
		Knows:   Bits,
	}, func(Pool, struct{}) (Replacer, error) { return &fifo{}, nil })
}

// fifo evicts pages in the order of their loading.
type fifo struct{ queue pageList }

func (f *fifo) Insert(page PageID) { f.queue.Push(page) }
func (f *fifo) Victim() PageID     { return f.queue.Pop() }
func (f *fifo) Remove(page PageID) { f.queue.Remove(page) }
