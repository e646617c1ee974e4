package controller

import "github.com/hmsim/hmsim/internal/base/schema"

// Leveling names a way to spread writes over the lines of a tier.
type Leveling string

// The kinds of wear levelling (Qureshi et al., MICRO 2009).
const (
	// NoLeveling leaves each line in its place.
	NoLeveling Leveling = "none"
	// StartGap rotates the lines of each region through one spare line.
	StartGap Leveling = "start-gap"
	// RandomStartGap first scatters the lines by a fixed permutation.
	RandomStartGap Leveling = "random-start-gap"
)

// BitWrites says which bits of a line a write programs.
type BitWrites string

// The ways to write a line.
const (
	// AllBits programs the whole line.
	AllBits BitWrites = "all"
	// ChangedBits programs only the bits that differ.
	ChangedBits BitWrites = "changed"
	// FlipNWrite stores each 32-bit word or its inverse, whichever changes fewer bits (Cho and Lee, MICRO 2009).
	FlipNWrite BitWrites = "flip-n-write"
)

// WearOptions configure how the controller spares a device that wears. Start from DefaultWearOptions.
type WearOptions struct {
	Leveling     Leveling  `key:"wear_leveling" oneof:"none,start-gap,random-start-gap" default:"none" doc:"rotate lines through a moving gap, and scatter them first"`
	GapInterval  int       `key:"gap_interval" min:"1" max:"1000000" default:"100" unless:"wear_leveling=none" doc:"writes to a region between two moves of its gap"`
	GapRegions   int       `key:"gap_regions" min:"1" max:"1000000000" default:"1" unless:"wear_leveling=none" doc:"equal parts of the tier that each have a gap of their own"`
	BitWrites    BitWrites `key:"bit_writes" oneof:"all,changed,flip-n-write" default:"all" doc:"program all bits of a line, only those that change, or the fewer of a word's and its inverse's"`
	ChangedShare float64   `key:"changed_bit_share" min:"0" max:"1" default:"0.5" unless:"bit_writes=all" doc:"share of the bits that differ in a write whose data is not in the trace; 0.5 for random data"`
}

// DefaultWearOptions returns no levelling and whole-line writes, with the usual parameters ready.
func DefaultWearOptions() WearOptions { return schema.Defaults[WearOptions]() }

// Levels reports whether wear levelling is on.
func (o WearOptions) Levels() bool { return o.Leveling == StartGap || o.Leveling == RandomStartGap }
