package experiments

import (
	"iter"
	"math/bits"

	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/internal/machine/system"
	"github.com/hmsim/hmsim/internal/machine/wear/lifetime"
	"github.com/hmsim/hmsim/units"
)

func (r *finishedRun) epochs() []Epoch {
	epochs, before := []Epoch{}, system.Mark{}
	for _, mark := range r.Marks {
		epoch := Epoch{
			EndNS: mark.Time.Nanoseconds(), References: mark.References - before.References,
			PageFaults: mark.Faults - before.Faults, Migrations: mark.Migrations - before.Migrations,
		}
		span := (mark.Time - before.Time).Nanoseconds()
		for i, tier := range mark.Tiers[:len(r.Tiers)] {
			bytes := float64(tier.Lines-before.Tiers[i].Lines) * float64(units.LineSize)
			// An estimate at the start may lie a little above one at the end.
			energy := max(0, float64(tier.Energy-before.Tiers[i].Energy))
			epoch.Tiers = append(epoch.Tiers, EpochTier{
				BandwidthGBPS: measured(span > 0, bytes/span), PowerMW: measured(span > 0, 1000*energy/span), FramesUsed: tier.FramesUsed,
			})
		}
		epochs, before = append(epochs, epoch), mark
	}
	return epochs
}

func latencyBins(counted []memory.LatencyBin) []LatencyBin {
	bins := []LatencyBin{}
	for _, bin := range counted {
		bins = append(bins, LatencyBin{UpToNS: bin.UpToNS, Reads: bin.Lines})
	}
	return bins
}

// wearMapOf takes the smallest bins, from a page up in powers of two, of which 256 are enough.
func wearMapOf(cells iter.Seq[parts.WearRun]) WearMap {
	const mostBins = 256
	var end uint64
	for run := range cells {
		end = run.First + run.Lines
	}
	binLines := max(lifetime.PageLines, uint64(1)<<bits.Len64((end-1)/mostBins))
	bins := make([]uint64, (end-1)/binLines+1)
	for run := range cells {
		for line, end := run.First, run.First+run.Lines; line < end; {
			lines := min(end-line, binLines-line%binLines)
			bins[line/binLines] += lines * run.Writes
			line += lines
		}
	}
	return WearMap{BinBytes: binLines << units.LineShift, LineWrites: bins}
}
