package policies

// craw-soft is craw on the bits that page tables have. R stands in for the read
// bit, so the read area becomes a total area, and a written page is in both.
func init() {
	Register(Definition[crawParameters]{
		Name:    "craw-soft",
		Summary: "a total area and a write area, sized by what their faults cost; needs only R and M",
		Source:  "Bahn, 2023",
		Knows:   Bits,
	}, func(m Memory, p crawParameters) (Policy, error) { return newCRAW(m, p, true) })
}
