package experiments

// An Epoch is one stretch of a run.
//
// A run is divided into at most `epochs` stretches of 2,048 references times a power of two. The last may be shorter,
// and includes the drain. With several processes their lengths vary.
type Epoch struct {
	// Its end, counted from that of the warm-up.
	EndNS float64 `json:"end_ns"`
	// References of this stretch alone.
	References uint64 `json:"references"`
	// Page faults of this stretch alone.
	PageFaults uint64 `json:"page_faults"`
	// Migrations of this stretch alone.
	Migrations uint64 `json:"migrations"`
	// Each tier, in configured order.
	Tiers []EpochTier `json:"tiers"`
}

// EpochTier describes a tier during an epoch.
type EpochTier struct {
	// The mean over the epoch; `null` if that took no time.
	BandwidthGBPS *float64 `json:"bandwidth_gb_per_s"`
	// Likewise. The refresh and background power of an idle channel is an estimate, which the last epoch corrects.
	PowerMW *float64 `json:"power_mw"`
	// Occupancy at its end.
	FramesUsed uint64 `json:"frames_used"`
}

// A LatencyBin counts reads of about the same latency.
//
// A bin spans at most an eighth of its value; empty ones are left out.
type LatencyBin struct {
	// The longest latency of its reads.
	UpToNS float64 `json:"up_to_ns"`
	// The reads that took longer than those of the bin before.
	Reads uint64 `json:"reads"`
}

// A WearMap says where in a tier the writes went.
//
// The tier, from its start to its last written line, is divided into up to 256 equal bins.
type WearMap struct {
	// The size of a bin.
	BinBytes uint64 `json:"bin_bytes"`
	// The line writes to each bin.
	LineWrites []uint64 `json:"line_writes"`
}
