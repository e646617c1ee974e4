package parts

import (
	"cmp"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/units"
)

// diskBlock is the amount that a disk's latencies are given for.
const diskBlock = 4 * units.KiB

// A SwapDisk serves requests for consecutive blocks. Each takes the slot that is
// free first, so calls must come in the order of their times.
type SwapDisk struct {
	spec devices.Fixed
	// free is a min-heap of the times at which the slots fall free.
	free     []units.Time
	idleFrom units.Time
}

// NewDisk returns an idle disk.
func NewDisk(spec devices.Spec) *SwapDisk {
	return &SwapDisk{spec: spec.Fixed, free: make([]units.Time, max(spec.Parallelism, 1))}
}

// Read queues a read and returns when it ends.
func (d *SwapDisk) Read(at units.Time, size units.Bytes) (done units.Time) {
	return d.Serve(at, d.latency(d.spec.ReadLatency, size))
}

// Write queues a write and returns when it ends.
func (d *SwapDisk) Write(at units.Time, size units.Bytes) (done units.Time) {
	return d.Serve(at, d.latency(d.spec.WriteLatency, size))
}

// IdleFrom returns when the last request so far ends.
func (d *SwapDisk) IdleFrom() units.Time { return d.idleFrom }

// Latency returns the time of one request on an idle disk.
func (d *SwapDisk) Latency(size units.Bytes) (read, write units.Time) {
	return d.latency(d.spec.ReadLatency, size), d.latency(d.spec.WriteLatency, size)
}

func (d *SwapDisk) latency(first units.Time, size units.Bytes) units.Time {
	return first.Add(repeat(cmp.Or(d.spec.NextBlock, first), uint64((size-1)/diskBlock)))
}

// Energy returns the energy of reading and writing these amounts.
func (d *SwapDisk) Energy(read, written units.Bytes) units.Energy {
	return d.spec.ReadEnergy.For(8*float64(read)) + d.spec.WriteEnergy.For(8*float64(written))
}

// Serve is Read or Write for a caller that knows the Latency.
func (d *SwapDisk) Serve(at, latency units.Time) units.Time {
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
