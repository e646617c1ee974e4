package devices

import (
	"math"
	"math/bits"

	"github.com/hmsim/hmsim/units"
)

// diskBlock is the amount that a disk's latencies are given for.
const diskBlock = 4 * units.KiB

// A SwapDisk serves whole pages. Each request takes the slot that is free first,
// in the order of the calls.
type SwapDisk struct {
	read, write             units.Time
	readEnergy, writeEnergy units.Energy
	// free is a min-heap of the times at which the slots fall free.
	free     []units.Time
	idleFrom units.Time
}

// NewDisk returns an idle disk. A page takes one latency for each 4 KiB.
func NewDisk(spec Spec, pageSize units.Bytes) *SwapDisk {
	blocks := uint64((pageSize + diskBlock - 1) / diskBlock)
	pageBits := 8 * float64(pageSize)
	return &SwapDisk{
		read:        repeat(spec.ReadLatency, blocks),
		write:       repeat(spec.WriteLatency, blocks),
		readEnergy:  spec.ReadEnergy.For(pageBits),
		writeEnergy: spec.WriteEnergy.For(pageBits),
		free:        make([]units.Time, max(spec.Parallelism, 1)),
	}
}

// Read queues the read of a page and returns when it ends.
func (d *SwapDisk) Read(at units.Time) (done units.Time) { return d.serve(at, d.read) }

// Write queues the write of a page and returns when it ends.
func (d *SwapDisk) Write(at units.Time) (done units.Time) { return d.serve(at, d.write) }

// IdleFrom returns when the last request so far ends.
func (d *SwapDisk) IdleFrom() units.Time { return d.idleFrom }

// Latency returns the time of one page on an idle disk.
func (d *SwapDisk) Latency() (read, write units.Time) { return d.read, d.write }

// Energy returns the energy of reading and writing these numbers of pages.
func (d *SwapDisk) Energy(reads, writes uint64) units.Energy {
	return times(d.readEnergy, reads) + times(d.writeEnergy, writes)
}

func (d *SwapDisk) serve(at, latency units.Time) units.Time {
	done := max(at, d.free[0]).Add(latency)
	d.idleFrom = max(d.idleFrom, done)
	slot := 0
	for child := 1; child < len(d.free); child = 2*slot + 1 {
		if child+1 < len(d.free) && d.free[child+1] < d.free[child] {
			child++
		}
		if d.free[child] >= done {
			break
		}
		d.free[slot], slot = d.free[child], child
	}
	d.free[slot] = done
	return done
}

// Latency returns the time in which a flat device reads or writes some lines.
func (f *Fixed) Latency(lines uint64, write bool) units.Time {
	if write {
		return repeat(f.WriteLatency, lines)
	}
	return repeat(f.ReadLatency, lines)
}

// repeat returns n times a span, and at most the end of time.
func repeat(span units.Time, n uint64) units.Time {
	high, low := bits.Mul64(uint64(span), n)
	if high != 0 {
		low = math.MaxUint64
	}
	return min(units.Time(low), units.EndOfTime)
}
