package migration

import (
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/units"
)

const dramTier, pcmTier = 0, 1

// writeCount is the paper's: each page loaded or moved into a tier, and each write that hits there.
func writeCount(tier experiments.TierResult) float64 {
	return float64(tier.Fills + tier.MovesIn + tier.WriteHits)
}

func pcmWrites(r *experiments.Result) float64 { return writeCount(r.Tiers[pcmTier]) }

// pcmLines counts what the device is written, where a page that moves in is 64 lines and a program's store is one.
func pcmLines(r *experiments.Result) float64 { return float64(r.Tiers[pcmTier].LineWrites) }

func pcmWriteShare(r *experiments.Result) float64 {
	return pcmWrites(r) / (pcmWrites(r) + writeCount(r.Tiers[dramTier]))
}

func pcmReadShare(r *experiments.Result) float64 {
	return float64(r.Tiers[pcmTier].ReadHits) / float64(r.Tiers[dramTier].ReadHits+r.Tiers[pcmTier].ReadHits)
}

// countedEnergy follows the paper's section 4.2.4, which works from its counts: each is a whole page, and idle power
// is drawn for the time that they take. The devices' figures are recovered from the run, so they follow its config.
func countedEnergy(r *experiments.Result) float64 {
	var nanojoules, nanoseconds, watts float64
	for _, tier := range r.Tiers {
		linesInPage := float64(tier.SizeBytes / tier.Frames / uint64(units.LineSize))
		add := func(pages, energy float64, lines uint64, latency *float64) {
			if lines > 0 && latency != nil {
				nanojoules += pages * linesInPage * energy / float64(lines)
				nanoseconds += float64(pages * linesInPage * *latency)
			}
		}
		movesOut := r.Migrations - tier.MovesIn
		add(float64(tier.ReadHits+movesOut), tier.Energy.Read, tier.LineReads, tier.ReadLatency.Mean)
		add(writeCount(tier), tier.Energy.Write, tier.LineWrites, tier.WriteLatency.Mean)
		watts += tier.Energy.Background / r.TimeNS
	}
	return nanojoules + float64(watts*nanoseconds)
}
