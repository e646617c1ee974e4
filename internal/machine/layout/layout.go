// Package layout places tiers in the physical address space. Each has a slot of
// the same size, so the top bits of an address name its tier.
package layout

import "github.com/hmsim/hmsim/units"

// A slot holds the largest tier and, in the first one, the page table after it.
const slotShift = 47

// The limits of a system.
const (
	MaxTiers    = 16
	MaxTierSize = 64 * units.TiB
)

// Base returns the address of a tier's first byte.
func Base(tier int) units.PhysicalAddress { return units.PhysicalAddress(tier) << slotShift }

// TierOf returns the tier that holds an address.
func TierOf(address units.PhysicalAddress) int { return int(address>>slotShift) % MaxTiers }

// Offset returns the distance of an address from the base of its tier.
func Offset(address units.PhysicalAddress) units.Bytes {
	return units.Bytes(address) & (1<<slotShift - 1)
}

// Sizes holds the capacity of each tier.
type Sizes []units.Bytes

// Total returns the capacity of all tiers.
func (s Sizes) Total() (total units.Bytes) {
	for _, size := range s {
		total += size
	}
	return total
}

// Locate translates the address of a trace that runs without an OS, in which the
// tiers follow each other without gaps. It also returns the bytes left in the tier.
// An address beyond the last tier wraps around.
func (s Sizes) Locate(address units.Address) (units.PhysicalAddress, units.Bytes) {
	offset, tier := units.Bytes(address), 0
	for offset >= s[tier] {
		offset -= s[tier]
		if tier++; tier == len(s) {
			offset, tier = offset%s.Total(), 0
		}
	}
	return Base(tier) + units.PhysicalAddress(offset), s[tier] - offset
}

// Lines returns the first line that some bytes overlap, and how many they overlap.
func Lines(address units.PhysicalAddress, size units.Bytes) (units.PhysicalAddress, uint32) {
	first, last := address>>units.LineShift, (address+units.PhysicalAddress(size)-1)>>units.LineShift
	return first << units.LineShift, uint32(last - first + 1)
}
