package replay

import (
	"runtime/metrics"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/units"
)

// A PageLimit bounds the pages that a run may know of. Host memory follows them,
// so a stray trace is refused before it exhausts that.
type PageLimit struct {
	Most int
	// checked is the number of pages at which the host was last asked.
	checked int
}

// TooManyPages is the error of a run that has passed its limit.
func TooManyPages(most int) error {
	return input.Errorf("trace.max_pages: the run touches more than %d pages; raise the limit if the host has "+
		"up to 1 KiB of memory for each, or use larger pages or --limit", most)
}

// Check refuses a table that has grown past the limit, or nearly past what the process may use.
func (l *PageLimit) Check(table *pagetable.Table) error {
	const few = 1 << 15
	pages := table.Len()
	if pages > l.Most {
		return TooManyPages(l.Most)
	}
	if pages < few || pages < l.checked+l.checked/16 {
		return nil
	}
	l.checked = pages
	// Tables grow by copying, so the next step can take half as much again as the heap has now.
	heap := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(heap)
	if room, capped := headroom(); capped && room < max(128*units.MiB, units.Bytes(heap[0].Value.Uint64()/2)) {
		return input.Errorf("the run has touched %d pages, and more would pass the limit on this process's memory; "+
			"raise that (ulimit), or use larger pages or --limit", pages)
	}
	return nil
}
