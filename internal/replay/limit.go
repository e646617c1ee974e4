package replay

import (
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/pagetable"
)

// PageLimit is the most pages that a run may know of. Host memory follows them, so
// a stray trace is refused before it exhausts that.
type PageLimit int

// Check refuses a table that has grown past the limit.
func (l PageLimit) Check(table *pagetable.Table) error {
	if table.Len() > int(l) {
		return input.Errorf("trace.max_pages: the run touches more than %d pages; raise the limit if the host has "+
			"up to 1 KiB of memory for each, or use larger pages or --limit", l)
	}
	return nil
}
