package parts

import (
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/units"
)

// Banks returns the number of banks on a channel.
func Banks(g devices.Geometry) int { return g.Ranks * g.BankGroups * g.BanksPerGroup }

// OpenSize returns how many bytes an activation opens.
func OpenSize(s devices.Spec) units.Bytes {
	if s.Kind == devices.NVM {
		return s.RowBufferSize
	}
	return s.RowSize
}
