package experiments

// An Epoch is one stretch of a run. Its counts are those of that stretch alone.
type Epoch struct {
	// EndNS counts from the end of the warm-up.
	EndNS      float64 `json:"end_ns"`
	References uint64  `json:"references"`
	PageFaults uint64  `json:"page_faults"`
	Migrations uint64  `json:"migrations"`
	// Tiers are in configured order.
	Tiers []EpochTier `json:"tiers"`
}

// EpochTier describes a tier during an epoch.
type EpochTier struct {
	// The rates are nil for an epoch that took no time.
	BandwidthGBPS *float64 `json:"bandwidth_gb_per_s"`
	PowerMW       *float64 `json:"power_mw"`
	// FramesUsed is the occupancy at the epoch's end.
	FramesUsed uint64 `json:"frames_used"`
}

// A LatencyBin counts the reads that took at most UpToNS, and longer than those of the bin before.
type LatencyBin struct {
	UpToNS float64 `json:"up_to_ns"`
	Reads  uint64  `json:"reads"`
}

// A WearMap divides a tier, from its start to its last written line, into equal bins.
type WearMap struct {
	BinBytes uint64 `json:"bin_bytes"`
	// LineWrites has the sum of each bin.
	LineWrites []uint64 `json:"line_writes"`
}
