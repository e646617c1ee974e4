package workloads

import (
	"math/bits"
	"math/rand/v2"
)

// random draws from a PCG generator in ways that are fixed here, so that
// neither the host nor the Go release changes a workload.
type random struct{ source rand.PCG }

func newRandom(seed uint64) *random {
	// An odd multiplier spreads neighbouring seeds over the whole state.
	const goldenRatio = 0x9e3779b97f4a7c15
	r := &random{}
	r.source.Seed(seed*goldenRatio, seed^goldenRatio)
	return r
}

// below returns a number from 0 to n-1, with a bias of at most n in 2^64.
func (r *random) below(n uint64) uint64 {
	high, _ := bits.Mul64(r.source.Uint64(), n)
	return high
}

func (r *random) chance(p float64) bool {
	return float64(int64(r.source.Uint64()>>11)) < p*(1<<53)
}

func (r *random) permutation(n uint64) []uint32 {
	order := make([]uint32, n)
	for i := range n {
		j := r.below(i + 1)
		order[i] = order[j]
		order[j] = uint32(i)
	}
	return order
}

// An aliasTable draws an index by weight in constant time (Walker's method).
type aliasTable struct {
	// keep is the chance that an index drawn uniformly stands; if not, its alias does.
	keep  []float64
	alias []uint32
}

// newAliasTable takes over weights.
func newAliasTable(weights []float64) aliasTable {
	var total float64
	for _, weight := range weights {
		total += weight
	}
	t, mean := aliasTable{weights, make([]uint32, len(weights))}, total/float64(len(weights))
	var light, heavy []uint32
	file := func(i uint32) {
		if t.keep[i] < 1 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for i := range uint32(len(weights)) {
		t.keep[i], t.alias[i] = weights[i]/mean, i
		file(i)
	}
	for len(light) > 0 && len(heavy) > 0 {
		small, large := light[len(light)-1], heavy[len(heavy)-1]
		light, heavy = light[:len(light)-1], heavy[:len(heavy)-1]
		t.alias[small] = large
		t.keep[large] -= 1 - t.keep[small]
		file(large)
	}
	return t
}

func (t aliasTable) draw(r *random) uint64 {
	i := r.below(uint64(len(t.keep)))
	if r.chance(t.keep[i]) {
		return i
	}
	return uint64(t.alias[i])
}
