package placement

import (
	"math/rand/v2"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

// reseeded is the memory of a replacer in a tier below the first.
type reseeded struct {
	paging.Memory
	tier paging.TierID
}

// Seed scrambles the tier into the run's seed: a sum would be another tier's seed in a neighbouring run.
// It is not worked out ahead, because a run warns of a seed that no policy has asked the kernel for.
func (r reseeded) Seed() uint64 { return r.source().Uint64() }

func (r reseeded) source() *rand.PCG { return rand.NewPCG(r.Memory.Seed(), uint64(r.tier)) }

// SeededFor returns the memory with a seed of the tier's own. The first tier keeps the run's.
func SeededFor(m paging.Memory, tier paging.TierID) paging.Memory {
	if tier == 0 {
		return m
	}
	return reseeded{m, tier}
}

// NewRandom returns the random numbers of a built-in replacer. Published results rest on
// these streams, so those of the lower tiers do not start from the tier's Seed.
func NewRandom(m paging.Memory) *rand.Rand {
	if r, ok := m.(reseeded); ok {
		return rand.New(r.source())
	}
	return rand.New(rand.NewPCG(m.Seed(), 0))
}
