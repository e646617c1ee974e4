package policies

import "slices"

// preferredTier returns the tier that a fault prefers if it has a free frame, or NoTier.
func preferredTier(m Memory, f Fault) TierID {
	if f.Prefer != NoTier && m.Free(f.Prefer) > 0 {
		return f.Prefer
	}
	return NoTier
}

// firstFree returns the first tier from this one down that has a free frame, or NoTier.
func firstFree(m Memory, from TierID) TierID {
	for tier, tiers := from, TierID(len(m.Tiers())); tier < tiers; tier++ {
		if m.Free(tier) > 0 {
			return tier
		}
	}
	return NoTier
}

// tierWithRoom returns the preferred tier, or else the fastest, that has a free frame, or NoTier.
func tierWithRoom(m Memory, f Fault) TierID {
	if tier := preferredTier(m, f); tier != NoTier {
		return tier
	}
	return firstFree(m, 0)
}

// slowestInUse returns the last tier that holds a page, or NoTier.
func slowestInUse(m Memory) TierID {
	for i, tier := range slices.Backward(m.Tiers()) {
		if m.Free(TierID(i)) < tier.Frames {
			return TierID(i)
		}
	}
	return NoTier
}

func totalFrames(m Memory) (frames int) {
	for _, tier := range m.Tiers() {
		frames += tier.Frames
	}
	return frames
}

func totalFree(m Memory) (free int) {
	for tier := range m.Tiers() {
		free += m.Free(TierID(tier))
	}
	return free
}
