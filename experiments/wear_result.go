package experiments

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/units"
)

// secondsPerYear is that of a Julian year, 365.25 days.
const secondsPerYear = 365.25 * 24 * 3600

// wearInputs is what a tier's Wear is made from.
type wearInputs struct {
	*controller.Wear
	settings config.Endurance
	seed     uint64
	span     units.Time
	// programWrites counts the lines that the program wrote to memory, in all tiers.
	programWrites uint64
}

func wearOf(in wearInputs) *Wear {
	wear := in.Wear
	if wear == nil {
		return nil
	}
	written := wear.Total > 0
	// A line written once in each repeat of the run would last this long.
	years := wear.Endurance * in.span.Seconds() / secondsPerYear
	// Lines past the tier's size, such as the page table's, take their share too.
	spread := max(wear.TierLines, wear.Lines)
	return &Wear{
		TotalLineWrites:    wear.Total,
		ByCause:            linesByCause(wear.ByCause),
		WriteAmplification: measured(in.programWrites > 0, float64(wear.Total)/float64(in.programWrites)),
		MaxLineWrites:      wear.Max,
		HottestLine:        measured(written, wear.Hottest<<units.LineShift),
		LinesWritten:       wear.Lines,
		LifetimeYears:      measured(written, years/float64(wear.Max)),
		LifetimeRuns:       measured(written, wear.Endurance/float64(wear.Max)),
		IdealLifetimeYears: measured(written, years/(float64(wear.Total)/float64(spread))),
	}
}
