package parts

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/units"
)

func diskOf(read, write, next units.Time, slots int) *SwapDisk {
	return NewDisk(devices.Spec{Kind: devices.Disk, Fixed: devices.Fixed{
		ReadLatency: read, WriteLatency: write, NextBlock: next, ReadEnergy: 2, WriteEnergy: 5, Parallelism: slots}})
}

func TestRequestsQueueForASlot(t *testing.T) {
	disk := diskOf(80, 20, 0, 2)
	got := []units.Time{
		disk.Read(0, diskBlock), disk.Write(0, diskBlock), disk.Write(5, diskBlock), disk.Read(5, diskBlock), disk.Write(5, diskBlock),
		disk.IdleFrom(),
	}
	if want := []units.Time{80, 20, 40, 120, 100, 120}; !slices.Equal(got, want) {
		t.Errorf("ended at %v, want %v", got, want)
	}
}

func TestARequestTakesTheSlotThatIsFreeFirst(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		free := make([]units.Time, rapid.IntRange(1, 9).Draw(t, "slots"))
		disk := diskOf(80, 20, 0, len(free))
		for _, draw := range rapid.SliceOf(rapid.Uint64Max(500)).Draw(t, "requests") {
			at, serve, latency := units.Time(draw), disk.Read, units.Time(80)
			if draw%2 == 0 {
				serve, latency = disk.Write, 20
			}
			slices.Sort(free)
			free[0] = max(free[0], at) + latency
			if got := serve(at, diskBlock); got != free[0] {
				t.Fatalf("ended at %v, want %v", got, free[0])
			}
		}
	})
}

func TestALargeRequestCostsEachOfItsBlocks(t *testing.T) {
	const size = 16 * units.KiB
	if read, write := diskOf(80, 20, 0, 1).Latency(size); read != 320 || write != 80 {
		t.Errorf("latencies %v and %v, want 320ps and 80ps", read, write)
	}
	disk := diskOf(80, 20, 3, 1)
	if read, write := disk.Read(0, size), disk.Write(100, size); read != 89 || write != 129 {
		t.Errorf("ended at %v and %v, want 89ps and 129ps", read, write)
	}
	if got, want := float64(disk.Energy(3*size, 2*size)), (3*2+2*5)*131.072; math.Abs(got-want) > 1e-9 {
		t.Errorf("%v nJ, want %v", got, want)
	}
}

func TestLatenciesStopAtTheEndOfTime(t *testing.T) {
	disk := diskOf(10*units.Second, 1, 0, 1)
	flat := devices.Fixed{ReadLatency: 10 * units.Second}
	for _, got := range []units.Time{disk.Read(units.EndOfTime-1, 2*units.MiB), disk.Write(0, diskBlock), FlatLatency(&flat, math.MaxUint32, false)} {
		if got != units.EndOfTime {
			t.Errorf("ended at %v", got)
		}
	}
}
