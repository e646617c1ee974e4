package devices

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/units"
)

func diskOf(read, write units.Time, slots int, page units.Bytes) *SwapDisk {
	return NewDisk(Spec{Kind: Disk, Fixed: Fixed{
		ReadLatency: read, WriteLatency: write, ReadEnergy: 2, WriteEnergy: 5, Parallelism: slots}}, page)
}

func TestRequestsQueueForASlot(t *testing.T) {
	disk := diskOf(80, 20, 2, 4*units.KiB)
	got := []units.Time{disk.Read(0), disk.Write(0), disk.Write(5), disk.Read(5), disk.Write(0), disk.IdleFrom()}
	if want := []units.Time{80, 20, 40, 120, 100, 120}; !slices.Equal(got, want) {
		t.Errorf("ended at %v, want %v", got, want)
	}
}

func TestARequestTakesTheSlotThatIsFreeFirst(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		free := make([]units.Time, rapid.IntRange(1, 9).Draw(t, "slots"))
		disk := diskOf(80, 20, len(free), 4*units.KiB)
		for _, draw := range rapid.SliceOf(rapid.Uint64Max(500)).Draw(t, "requests") {
			at, serve, latency := units.Time(draw), disk.Read, units.Time(80)
			if draw%2 == 0 {
				serve, latency = disk.Write, 20
			}
			slices.Sort(free)
			free[0] = max(free[0], at) + latency
			if got := serve(at); got != free[0] {
				t.Fatalf("ended at %v, want %v", got, free[0])
			}
		}
	})
}

func TestALargePageCostsEachOfItsBlocks(t *testing.T) {
	disk := diskOf(80, 20, 1, 16*units.KiB)
	if read, write := disk.Latency(); read != 320 || write != 80 {
		t.Errorf("latencies %v and %v, want 320ps and 80ps", read, write)
	}
	if got, want := float64(disk.Energy(3, 2)), (3*2+2*5)*131.072; math.Abs(got-want) > 1e-9 {
		t.Errorf("%v nJ, want %v", got, want)
	}
}

func TestLatenciesStopAtTheEndOfTime(t *testing.T) {
	disk := diskOf(10*units.Second, 1, 1, 2*units.MiB)
	flat := Fixed{ReadLatency: 10 * units.Second}
	for _, got := range []units.Time{disk.Read(units.EndOfTime - 1), disk.Write(0), flat.Latency(math.MaxUint32, false)} {
		if got != units.EndOfTime {
			t.Errorf("ended at %v", got)
		}
	}
}
