package experiments

// Wear counts the writes that reached a tier's cells.
type Wear struct {
	TotalLineWrites uint64       `json:"total_line_writes"`
	ByCause         LinesByCause `json:"line_writes_by_cause"`
	// WriteAmplification is TotalLineWrites over the lines that the program wrote to memory, in all tiers.
	WriteAmplification *float64 `json:"write_amplification"`
	// BitsWritten counts the cells programmed. It is an expected value where data is unknown.
	BitsWritten   float64 `json:"bits_written"`
	MaxLineWrites uint64  `json:"max_line_writes"`
	// HottestLine is the byte offset in the tier of the first line with MaxLineWrites.
	HottestLine  *uint64 `json:"hottest_line_offset"`
	LinesWritten uint64  `json:"lines_written"`
	// Distribution is nil if nothing was written.
	Distribution *WearDistribution `json:"distribution"`

	// LifetimeYears is when the most worn line wears out if the run repeats without pause, onto the same lines.
	LifetimeYears *float64 `json:"lifetime_years"`
	// LifetimeRuns is the same in repeats of the run, which a slow run cannot flatter.
	LifetimeRuns *float64 `json:"lifetime_runs"`
	// IdealLifetimeYears is the same with the wear, less that of levelling itself, spread evenly over the tier.
	IdealLifetimeYears *float64 `json:"ideal_lifetime_years"`
	// ShareOfIdeal is LifetimeYears / IdealLifetimeYears.
	ShareOfIdeal *float64 `json:"share_of_ideal"`
	// Projected is nil if nothing wore.
	Projected *Projection `json:"projected"`
}

// WearDistribution describes the writes to each of a tier's lines, written or not.
type WearDistribution struct {
	P50  uint64 `json:"p50"`
	P90  uint64 `json:"p90"`
	P99  uint64 `json:"p99"`
	P999 uint64 `json:"p999"`
	// Gini is 0 for even wear, and nears 1 as one line takes it all.
	Gini float64 `json:"gini"`
	Map  WearMap `json:"map"`
	// HottestPages holds up to ten frames of 4 KiB, most written first.
	HottestPages []PageWear `json:"hottest_pages"`
}

// PageWear describes 4 KiB of a tier.
type PageWear struct {
	Offset        uint64 `json:"offset"`
	LineWrites    uint64 `json:"line_writes"`
	MaxLineWrites uint64 `json:"max_line_writes"`
}

// A Projection is the lifetime of a tier if the run's writes repeat through its
// wear levelling until a line fails and no spare is left.
type Projection struct {
	LifetimeYears float64 `json:"lifetime_years"`
	LifetimeRuns  float64 `json:"lifetime_runs"`
	ShareOfIdeal  float64 `json:"share_of_ideal"`
	// LowYears and HighYears hold nine in ten devices. They are nil unless endurance varies.
	LowYears  *float64 `json:"low_years"`
	HighYears *float64 `json:"high_years"`
}
