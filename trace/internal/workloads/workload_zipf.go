package workloads

import (
	"math"

	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

type zipf struct {
	common
	Exponent float64 `key:"exponent" doc:"skew: 0 is uniform, and more favours fewer pages" min:"0"`
}

func newZipf() settings { return &zipf{usual, 0.99} }

func (z *zipf) start(r *random, pageSize units.Bytes) picker {
	pages := zipfTable(r.permutation(z.Pages), z.Exponent)
	return func(uint64) (units.Address, memref.Kind) {
		return units.Address(pages.draw(r)*uint64(pageSize) + r.below(uint64(pageSize))), z.kind(r)
	}
}

// zipfTable draws the items that byRank lists from the most popular down.
func zipfTable(byRank []uint32, exponent float64) aliasTable {
	weights := make([]float64, len(byRank))
	for rank, item := range byRank {
		weights[item] = inversePower(float64(rank+1), exponent)
	}
	return newAliasTable(weights)
}

// inversePower returns x to the power of -y, for x >= 1 and y >= 0. The last
// bits of math.Pow depend on the processor; these series use only operations
// that IEEE 754 fixes, with conversions that forbid fusing them.
func inversePower(x, y float64) float64 {
	const terms, underflow = 16, 1100

	// With x = m * 2^e, ln m = 2 atanh((m-1) / (m+1)).
	m, e := math.Frexp(x)
	m, e = m+m, e-1
	z, atanh := (m-1)/(m+1), 0.0
	for k := terms; k >= 0; k-- {
		atanh = float64(atanh*float64(z*z)) + 1/float64(2*k+1)
	}
	halvings := float64(y * (float64(e) + float64(atanh*z*(2/math.Ln2))))
	if halvings > underflow {
		return 0
	}

	whole := math.Floor(halvings)
	rest, exp := (whole-halvings)*math.Ln2, 1.0
	for k := terms; k > 0; k-- {
		exp = 1 + float64(exp*rest)/float64(k)
	}
	return math.Ldexp(exp, -int(whole))
}
