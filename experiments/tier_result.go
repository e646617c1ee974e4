package experiments

import (
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/units"
)

// secondsPerYear is that of a Julian year, 365.25 days.
const secondsPerYear = 365.25 * 24 * 3600

// setTraffic fills in what the controller measured over a span of time.
func (t *TierResult) setTraffic(stats controller.Stats, span units.Time) {
	reads, writes := stats.Reads, stats.Writes
	t.LineReads, t.LineReadsByCause = reads.Lines.Total(), linesByCause(reads.Lines)
	t.LineWrites, t.LineWritesByCause = writes.Lines.Total(), linesByCause(writes.Lines)
	t.ForwardedReads = stats.ForwardedReads
	lines := float64(t.LineReads + t.LineWrites)
	t.BandwidthGBPS = measured(span > 0, lines*float64(units.LineSize)/span.Nanoseconds())

	t.ReadLatency, t.WriteLatency = latencyOf(reads), latencyOf(writes)
	t.ReadQueueNS = measured(reads.Samples > 0, stats.ReadQueueNS)
	t.DemandReadLatencyNS = measured(stats.DemandReads > 0, stats.DemandReadNS)
	t.IdleReadLatencyNS = stats.IdleReadNS
	t.AdmissionWaitNS = measured(reads.Samples > 0, reads.AdmissionWaitNS)
	t.WriteAdmissionWaitNS = measured(writes.Samples > 0, writes.AdmissionWaitNS)

	t.RowHitRate = measured(stats.Kind.Banked() && lines > 0, float64(stats.RowHits)/lines)
	t.Activates, t.Refreshes, t.WritePauses = stats.Activates, stats.Refreshes, stats.WritePauses
	t.PowerDownShare = measured(stats.Kind == devices.DRAM && span > 0, stats.PowerDownShare)

	energy := stats.Energy
	t.Energy = Energy{
		Activate:   float64(energy.Activate),
		Read:       float64(energy.Read),
		Write:      float64(energy.Write),
		Refresh:    float64(energy.Refresh),
		Background: float64(energy.Background),
		Total:      float64(energy.Total()),
	}
	t.Wear = wearOf(stats.Wear, span)
}

func wearOf(wear *controller.Wear, span units.Time) *Wear {
	if wear == nil {
		return nil
	}
	written := wear.Total > 0
	// A line written once in each repeat of the run would last this long.
	years := wear.Endurance * span.Seconds() / secondsPerYear
	// Lines past the tier's size, such as the page table's, take their share too.
	spread := max(wear.TierLines, wear.Lines)
	return &Wear{
		TotalLineWrites:    wear.Total,
		ByCause:            linesByCause(wear.ByCause),
		MaxLineWrites:      wear.Max,
		HottestLine:        measured(written, wear.Hottest<<units.LineShift),
		LinesWritten:       wear.Lines,
		LifetimeYears:      measured(written, years/float64(wear.Max)),
		LifetimeRuns:       measured(written, wear.Endurance/float64(wear.Max)),
		IdealLifetimeYears: measured(written, years/(float64(wear.Total)/float64(spread))),
	}
}

func latencyOf(traffic controller.Traffic) Latency {
	if traffic.Samples == 0 {
		return Latency{}
	}
	return Latency{Mean: &traffic.MeanNS, P50: &traffic.P50NS, P99: &traffic.P99NS}
}

func linesByCause(lines controller.LinesByCause) LinesByCause {
	return LinesByCause{
		Demand:    lines[controller.Demand],
		Writeback: lines[controller.Writeback],
		Walk:      lines[controller.Walk],
		Fill:      lines[controller.Fill],
		Migration: lines[controller.Migration],
		Swap:      lines[controller.Swap],
	}
}

// measured returns nil for a value that has no samples.
func measured[T float64 | uint64](hasSamples bool, value T) *T {
	if !hasSamples {
		return nil
	}
	return &value
}
