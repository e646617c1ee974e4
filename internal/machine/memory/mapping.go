package memory

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// A field is a run of bits in the number of a line.
type field struct {
	shift uint8
	mask  uint64
}

func (f field) of(line uint64) uint64 { return line >> (f.shift & 63) & f.mask }

// A mapping finds a line's place in a tier.
type mapping struct {
	channel, rank, group, bank, column, row field
	// buffered is the part of the column that lies within one row buffer.
	buffered field
}

func newMapping(device devices.Spec, options controller.Options) mapping {
	var m mapping
	var shift uint8
	take := func(count int) field {
		f := field{shift, uint64(count - 1)}
		shift += uint8(bits.TrailingZeros(uint(count)))
		return f
	}
	for _, name := range slices.Backward(strings.Split(options.Mapping, "-")) {
		switch name {
		case "channel":
			m.channel = take(options.Channels)
		case "rank":
			m.rank = take(device.Ranks)
		case "group":
			m.group = take(device.BankGroups)
		case "bank":
			m.bank = take(device.BanksPerGroup)
		case "column":
			m.column = take(int(device.RowSize / units.LineSize))
		}
	}
	m.row = field{shift, ^uint64(0)}
	m.buffered = field{m.column.shift, uint64(parts.OpenSize(device)/units.LineSize) - 1}
	return m
}

// bankOf numbers the banks of a channel by rank, then group, then bank.
func (m *mapping) bankOf(line uint64) int {
	return int((m.rank.of(line)*(m.group.mask+1)+m.group.of(line))*(m.bank.mask+1) + m.bank.of(line))
}

// bufferOf returns the first of the lines that one activation opens with this one.
func (m *mapping) bufferOf(line uint64) uint64 {
	return line &^ (m.buffered.mask << (m.buffered.shift & 63))
}
