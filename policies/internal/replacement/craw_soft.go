package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// craw-soft is craw on the bits that page tables have. R stands in for the read
// bit, so the read area becomes a total area, and a written page is in both.
func init() {
	catalog.Register(catalog.Definition[crawParameters]{
		Name:    "craw-soft",
		Summary: "a total area and a write area, sized by what their faults cost; needs only R and M",
		Source:  "Bahn, 2023",
		Knows:   paging.Bits,
	}, func(m paging.Memory, p crawParameters) (paging.Policy, error) { return newCRAW(m, p, true), nil })
}
