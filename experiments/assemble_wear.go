package experiments

import (
	"math"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/wear/lifetime"
	"github.com/hmsim/hmsim/internal/machine/wear/startgap"
	"github.com/hmsim/hmsim/units"
)

// secondsPerYear is that of a Julian year, 365.25 days.
const secondsPerYear = 365.25 * 24 * 3600

// wearInputs is what a tier's Wear is made from.
type wearInputs struct {
	*memory.Wear
	settings config.Wear
	seed     uint64
	span     units.Time
	// programWrites counts the lines that the program wrote to memory, in all tiers.
	programWrites uint64
}

func wearOf(in wearInputs) *Wear {
	if in.Wear == nil {
		return nil
	}
	wear := &Wear{
		TotalLineWrites:    in.Total,
		ByCause:            linesByCause(in.ByCause),
		WriteAmplification: measured(in.programWrites > 0, float64(in.Total)/float64(in.programWrites)),
		BitsWritten:        in.Bits,
		MaxLineWrites:      in.Max,
		HottestLine:        measured(in.Total > 0, in.Hottest<<units.LineShift),
		LinesWritten:       in.Lines,
	}
	if in.Total == 0 {
		return wear
	}
	// Lines past the tier's size, such as the page table's, take their share too.
	spread := max(in.TierLines, in.Lines)
	wear.Distribution = distributionOf(lifetime.Distribute(in.Cells, spread))
	wear.Distribution.Map = wearMapOf(in.Cells)

	observed := in.Endurance / in.MaxWear
	if wear.LifetimeYears = finite(in.years(observed)); wear.LifetimeYears == nil {
		return wear
	}
	// It is infinite if only gap moves wore.
	ideal := in.Endurance / (max(in.TotalWear-in.LevelingWear, 0) / float64(spread))
	wear.LifetimeRuns, wear.IdealLifetimeYears = &observed, finite(in.years(ideal))
	wear.ShareOfIdeal = measured(wear.IdealLifetimeYears != nil, observed/ideal)
	wear.Projected = in.project(ideal)
	return wear
}

func finite(x float64) *float64 { return measured(!math.IsInf(x, 0) && !math.IsNaN(x), x) }

func (in wearInputs) years(runs float64) float64 { return runs * (in.span.Seconds() / secondsPerYear) }

func (in wearInputs) project(idealRuns float64) *Projection {
	runs, fails := lifetime.Project(lifetime.Memory{
		Lines: in.TierLines, Endurance: in.Endurance, Variation: in.settings.EnduranceVariation,
		Spares: uint64(math.Round(in.settings.SpareShare * float64(in.TierLines))), Leveler: in.leveler(),
	}, in.Pattern)
	if !fails {
		return nil
	}
	varies := in.settings.EnduranceVariation > 0
	return &Projection{
		LifetimeYears: in.years(runs.Median), LifetimeRuns: runs.Median, ShareOfIdeal: runs.Median / idealRuns,
		LowYears: measured(varies, in.years(runs.Low)), HighYears: measured(varies, in.years(runs.High)),
	}
}

func (in wearInputs) leveler() *lifetime.Leveler {
	s := in.settings
	if !s.Levels() {
		return nil
	}
	interval := float64(s.GapInterval)
	// Gaps follow the writes that arrive, which a write-back row buffer merges or widens.
	if in.Arrived > 0 {
		interval *= float64(max(in.Total-in.ByCause[memory.GapMove], 1)) / float64(in.Arrived)
	}
	return &lifetime.Leveler{Interval: interval, MoveWear: in.MoveWear, Layout: startgap.NewLayout(startgap.Options{
		Lines: in.TierLines, Regions: uint64(s.GapRegions), Random: s.Leveling == controller.RandomStartGap, Seed: in.seed,
	})}
}

func distributionOf(d lifetime.Distribution) *WearDistribution {
	result := &WearDistribution{P50: d.Permille(500), P90: d.Permille(900), P99: d.Permille(990), P999: d.Permille(999), Gini: d.Gini()}
	for _, page := range d.Hottest {
		result.HottestPages = append(result.HottestPages, PageWear{
			Offset: page.Number * lifetime.PageLines << units.LineShift, LineWrites: page.Writes, MaxLineWrites: page.MaxLineWrites,
		})
	}
	return result
}
