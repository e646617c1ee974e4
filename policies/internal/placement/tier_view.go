package placement

import (
	"math/rand/v2"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A tierView is the memory of a replacer that has one tier among several.
type tierView struct {
	paging.Memory
	tier paging.TierID
}

// ForTier returns the memory with a seed of the tier's own, and with the referenced pages
// of that tier alone. The first tier keeps the run's seed.
func ForTier(m paging.Memory, tier paging.TierID) paging.Memory { return tierView{m, tier} }

// Seed scrambles the tier into the run's seed: a sum would be another tier's seed in a neighbouring run.
// It is not worked out ahead, because a run warns of a seed that no policy has asked the kernel for.
func (v tierView) Seed() uint64 {
	if v.tier == 0 {
		return v.Memory.Seed()
	}
	return v.source().Uint64()
}

func (v tierView) source() *rand.PCG { return rand.NewPCG(v.Memory.Seed(), uint64(v.tier)) }

// AppendReferenced leaves it to the kernel to refuse a tier that does not exist.
func (v tierView) AppendReferenced(list []paging.PageID, tier paging.TierID) []paging.PageID {
	if tier != v.tier && tier >= 0 && int(tier) < len(v.Tiers()) {
		return list
	}
	return v.Memory.AppendReferenced(list, tier)
}

// NewSource returns the random numbers of a built-in replacer. Published results rest on
// these streams, so those of the lower tiers do not start from the tier's Seed.
func NewSource(m paging.Memory) *rand.PCG {
	if v, ok := m.(tierView); ok {
		return v.source()
	}
	return rand.NewPCG(m.Seed(), 0)
}

// NewRandom draws from NewSource.
func NewRandom(m paging.Memory) *rand.Rand { return rand.New(NewSource(m)) }
