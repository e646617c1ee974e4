package parts

import (
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/units"
)

// Activity is what a memory did over a span of time.
type Activity struct {
	Activates, Refreshes uint64
	// Reads and Writes count lines that crossed the bus, CellWrites those that were programmed.
	Reads, Writes, CellWrites uint64
	// SkippedBits counts the bits of the lines written whose programming was spared.
	SkippedBits float64
	// Ranks counts the ranks of all channels; a flat device is one rank.
	Ranks int
	// These are nanoseconds, summed over the ranks: with all rows closed or one
	// open, in standby or powered down.
	Closed, Open, ClosedDown, OpenDown float64
}

// Energy is split by what drew it. Write includes programming cells.
type Energy struct {
	Activate, Read, Write, Refresh, Background units.Energy
}

// Total returns the sum of the parts.
func (e Energy) Total() units.Energy { return e.Activate + e.Read + e.Write + e.Refresh + e.Background }

// EnergyOf prices the activity of a memory. Refresh and background energy are in
// proportion to its capacity.
func EnergyOf(s devices.Spec, a Activity, capacity units.Bytes) Energy {
	switch s.Kind {
	case devices.DRAM:
		return dramEnergy(s, a, capacity)
	case devices.NVM:
		c := s.Cells
		return Energy{
			Activate: times(c.ArrayRead.For(8*float64(s.RowBufferSize)), a.Activates),
			Read:     lines(c.BufferRead, a.Reads),
			Write:    lines(c.BufferWrite, a.Writes) + a.programming(c.ArrayWrite, a.CellWrites),
			Background: (c.IdlePower.For(capacity, a.Closed) + c.ActivePower.For(capacity, a.Open)) /
				units.Energy(a.Ranks),
		}
	default:
		return Energy{
			Read:       lines(s.ReadEnergy, a.Reads),
			Write:      a.programming(s.WriteEnergy, a.Writes),
			Background: s.IdlePower.For(capacity, a.Closed),
		}
	}
}

// dramEnergy charges each command what it draws above standby.
func dramEnergy(s devices.Spec, a Activity, capacity units.Bytes) Energy {
	i, t, clock := s.Supply, s.Timing, units.NewClock(s.Clock)
	rank := func(current units.Current, nanoseconds float64) units.Energy {
		return units.Energy(i.VDD.For(current, nanoseconds) * units.Energy(i.Chips))
	}
	above := func(current units.Current, cycles units.Cycles) units.Energy {
		return rank(current-i.IDD3N, clock.Nanoseconds(float64(cycles)))
	}
	installed := float64(a.Ranks*s.BankGroups*s.BanksPerGroup) * float64(s.Rows) * float64(s.RowSize)
	share := units.Energy(float64(capacity) / installed)
	standby := rank(i.IDD2N, a.Closed) + rank(i.IDD3N, a.Open) + rank(i.IDD2P, a.ClosedDown) + rank(i.IDD3P, a.OpenDown)
	return Energy{
		Activate:   times(rank(units.Current(activateCharge(s)), clock.Nanoseconds(1)), a.Activates),
		Read:       times(above(i.IDD4R, t.Burst), a.Reads),
		Write:      times(above(i.IDD4W, t.Burst), a.Writes),
		Refresh:    times(above(i.IDD5B, t.RFC)*share, a.Refreshes),
		Background: units.Energy(standby * share),
	}
}

// programming prices the writes of n lines, less the bits skipped.
func (a Activity) programming(perBit units.EnergyPerBit, n uint64) units.Energy {
	return units.Energy(float64(perBit.For(units.LineBits)) * (float64(n) - float64(a.SkippedBits/units.LineBits)))
}

func lines(perBit units.EnergyPerBit, n uint64) units.Energy {
	return times(perBit.For(units.LineBits), n)
}

// times rounds its product, so that no host fuses it with a sum.
func times(e units.Energy, n uint64) units.Energy { return units.Energy(float64(e) * float64(n)) }

// activateCharge is what an activate and its precharge draw above standby, in mA-cycles.
func activateCharge(s devices.Spec) float64 {
	t, i := s.Timing, s.Supply
	return float64(float64(i.IDD0-i.IDD3N)*float64(t.RAS)) + float64(float64(i.IDD0-i.IDD2N)*float64(t.RP))
}
