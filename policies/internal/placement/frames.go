package placement

import (
	"slices"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

// PreferredTier returns the tier that a fault prefers if it has a free frame, or NoTier.
func PreferredTier(m paging.Memory, f paging.Fault) paging.TierID {
	if f.Prefer != paging.NoTier && m.Free(f.Prefer) > 0 {
		return f.Prefer
	}
	return paging.NoTier
}

// FirstFree returns the first tier from this one down that has a free frame, or NoTier.
func FirstFree(m paging.Memory, from paging.TierID) paging.TierID {
	for tier, tiers := from, paging.TierID(len(m.Tiers())); tier < tiers; tier++ {
		if m.Free(tier) > 0 {
			return tier
		}
	}
	return paging.NoTier
}

// TierWithRoom returns the preferred tier, or else the fastest, that has a free frame, or NoTier.
func TierWithRoom(m paging.Memory, f paging.Fault) paging.TierID {
	if tier := PreferredTier(m, f); tier != paging.NoTier {
		return tier
	}
	return FirstFree(m, 0)
}

// SlowestInUse returns the last tier that holds a page, or NoTier.
func SlowestInUse(m paging.Memory) paging.TierID {
	for i, tier := range slices.Backward(m.Tiers()) {
		if m.Free(paging.TierID(i)) < tier.Frames {
			return paging.TierID(i)
		}
	}
	return paging.NoTier
}

// TotalFrames counts the frames of all tiers.
func TotalFrames(m paging.Memory) (frames int) {
	for _, tier := range m.Tiers() {
		frames += tier.Frames
	}
	return frames
}

// TotalFree counts the free frames of all tiers.
func TotalFree(m paging.Memory) (free int) {
	for tier := range m.Tiers() {
		free += m.Free(paging.TierID(tier))
	}
	return free
}
