package workloads

import (
	"math"
	"math/bits"

	"github.com/hmsim/hmsim/trace/internal/workloads/program"
	"github.com/hmsim/hmsim/units"
)

// A slot is one line: a key, a count of its lookups, and a value.
const (
	slotSize                = units.LineSize
	countOffset units.Bytes = wordSize
	valueOffset units.Bytes = 2 * wordSize
)

type hashKey uint32

const noKey hashKey = math.MaxUint32

// hash is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
func (k hashKey) hash() uint64 {
	x := (uint64(k) + 1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// A hashPart is a hash table with linear probing, in one region.
type hashPart struct {
	region *program.Region
	slots  []hashKey
	keys   int
	// direct keeps a key only in its home slot. Any other part always has an empty slot.
	direct bool
	// hand is the last slot that nextKey looked at.
	hand int
}

func (p *hashPart) home(key hashKey) int {
	slot, _ := bits.Mul64(key.hash(), uint64(len(p.slots)))
	return int(slot)
}

func (p *hashPart) after(slot int) int {
	if slot++; slot == len(p.slots) {
		return 0
	}
	return slot
}

func slotOffset(slot int) units.Bytes { return units.Bytes(slot) * slotSize }

// read loads the key in a slot.
func (p *hashPart) read(slot int) hashKey {
	p.region.Load(slotOffset(slot), wordSize)
	return p.slots[slot]
}

// write stores a whole slot.
func (p *hashPart) write(slot int, key hashKey) {
	p.region.Store(slotOffset(slot), slotSize)
	p.slots[slot] = key
}

// preload adds a key without any reference.
func (p *hashPart) preload(key hashKey) {
	slot := p.home(key)
	for p.slots[slot] != noKey {
		slot = p.after(slot)
	}
	p.slots[slot] = key
	p.keys++
}

// find returns the slot of a key, or the one that shows it to be absent.
func (p *hashPart) find(key hashKey) (slot int, found bool) {
	for slot = p.home(key); ; slot = p.after(slot) {
		if held := p.read(slot); held == key || held == noKey || p.direct {
			return slot, held == key
		}
	}
}

// replace takes out the key in a slot, and adds another. Later keys close the
// gap, as in Knuth's Algorithm 6.4R.
func (p *hashPart) replace(gap int, key hashKey) {
	size := len(p.slots)
	for slot := p.after(gap); p.read(slot) != noKey; slot = p.after(slot) {
		if held := p.slots[slot]; (slot-p.home(held)+size)%size >= (slot-gap+size)%size {
			p.write(gap, held)
			gap = slot
		}
	}
	p.write(gap, noKey)
	slot, _ := p.find(key)
	p.write(slot, key)
}

// nextKey moves the hand to the next slot in use. The part holds a key.
func (p *hashPart) nextKey() hashKey {
	for {
		p.hand = p.after(p.hand)
		if key := p.read(p.hand); key != noKey {
			return key
		}
	}
}
