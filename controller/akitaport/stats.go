package akitaport

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/units"
)

// Stats describe a tier since time 0. They count 64-byte lines, those that wear levelling moves included.
type Stats struct {
	// Name is that of the tier in the config.
	Name          string
	Reads, Writes Traffic
	// ForwardedReads were answered from the write queue. They count in the times of Reads, but not in its Lines.
	ForwardedReads uint64
	// RowHits, Activates and Refreshes are 0 for a flat device.
	RowHits, Activates, Refreshes uint64
	Energy                        Energy
	// Wear is nil for a device that does not wear.
	Wear *Wear
}

// Traffic describes the reads or the writes of a tier. Its times are 0 if there were none.
type Traffic struct {
	// Lines counts those that reached the device.
	Lines uint64
	// Latency runs from entering the queue to the end of the data, or of programming on a write-through device.
	MeanNS, P50NS, P99NS float64
	// AdmissionWaitNS is the mean wait before that, from the request's arrival in the port.
	AdmissionWaitNS float64
}

// Energy splits a tier's energy by what drew it. Write includes programming cells.
type Energy struct {
	Activate, Read, Write, Refresh, Background units.Energy
	// Total is the sum of the others.
	Total units.Energy
}

// Wear counts the writes that reached a tier's cells.
type Wear struct {
	// TotalLineWrites counts all, and MaxLineWrites those to the line with the most.
	TotalLineWrites, MaxLineWrites uint64
	// LinesWritten counts the lines that had any.
	LinesWritten uint64
}

func statsOf(name string, s memory.Stats) Stats {
	e := s.Energy
	stats := Stats{
		Name: name, Reads: trafficOf(s.Reads), Writes: trafficOf(s.Writes), ForwardedReads: s.ForwardedReads,
		RowHits: s.RowHits, Activates: s.Activates, Refreshes: s.Refreshes,
		Energy: Energy{
			Activate: e.Activate, Read: e.Read, Write: e.Write, Refresh: e.Refresh, Background: e.Background, Total: e.Total(),
		},
	}
	if w := s.Wear; w != nil {
		stats.Wear = &Wear{TotalLineWrites: w.Total, MaxLineWrites: w.Max, LinesWritten: w.Lines}
	}
	return stats
}

func trafficOf(t memory.Traffic) Traffic {
	return Traffic{Lines: t.Lines.Total(), MeanNS: t.MeanNS, P50NS: t.P50NS, P99NS: t.P99NS, AdmissionWaitNS: t.AdmissionWaitNS}
}
