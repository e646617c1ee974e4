package memory

import (
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// A Command is one record of the log. The commands of a channel come in order of
// their cycles. Those of different channels need not, as an idle channel catches
// up on refresh and power-down only when it is next used.
type Command struct {
	// Tier indexes Setup.Tiers.
	Tier, Channel int
	// Cycle counts the device's clock from time 0.
	Cycle units.Cycles
	Kind  parts.CommandKind
	// Bank counts within its group. Refresh, PowerDown and PowerUp have only a rank.
	Rank, Group, Bank int
	// Row and Column, which counts lines within the row, are set for Activate,
	// Precharge, Read, Write and Program. Except for Read and Write, Column is the
	// first line in the row buffer: 0 unless the buffer is smaller than a row.
	Row    uint64
	Column int
}
