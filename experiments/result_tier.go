package experiments

// TierResult describes one tier.
type TierResult struct {
	Name      string `json:"name"`
	Device    string `json:"device"`
	SizeBytes uint64 `json:"size_bytes"`
	// Cost is the capacity in GiB times the device's relative price, if it has one.
	Cost *float64 `json:"cost"`
	// Frames and FramesUsed, the latter at the end of the run, are 0 without an OS.
	Frames     uint64 `json:"frames"`
	FramesUsed uint64 `json:"frames_used"`

	// Fills + MovesIn + WriteHits is the "write count" of the papers.
	Fills     uint64 `json:"fills"`
	MovesIn   uint64 `json:"moves_in"`
	WriteHits uint64 `json:"write_hits"`
	ReadHits  uint64 `json:"read_hits"`

	LineReads         uint64       `json:"line_reads"`
	LineWrites        uint64       `json:"line_writes"`
	LineReadsByCause  LinesByCause `json:"line_reads_by_cause"`
	LineWritesByCause LinesByCause `json:"line_writes_by_cause"`
	// ForwardedReads were answered from the write queue and never reached the device.
	ForwardedReads uint64   `json:"forwarded_reads"`
	BandwidthGBPS  *float64 `json:"bandwidth_gb_per_s"`

	// ReadLatency runs from entering the queue to the end of the data.
	ReadLatency Latency `json:"read_latency_ns"`
	// ReadLatencyBins is its distribution, in rising order.
	ReadLatencyBins []LatencyBin `json:"read_latency_bins"`
	// ReadQueueNS is the part of the mean read latency before the request's first command.
	ReadQueueNS *float64 `json:"read_queue_ns"`
	// DemandReadLatencyNS is the mean latency of the program's own reads.
	DemandReadLatencyNS *float64 `json:"demand_read_latency_ns"`
	// IdleReadLatencyNS is that of a read to a closed bank with nothing else to do.
	IdleReadLatencyNS float64 `json:"idle_read_latency_ns"`
	// AdmissionWaitNS is the mean wait of a read for a slot in the queue.
	AdmissionWaitNS *float64 `json:"admission_wait_ns"`
	// WriteLatency runs from entering the queue to the end of the data, or of
	// programming on a write-through device.
	WriteLatency         Latency  `json:"write_latency_ns"`
	WriteAdmissionWaitNS *float64 `json:"write_admission_wait_ns"`

	RowHitRate  *float64 `json:"row_hit_rate"`
	Activates   uint64   `json:"activates"`
	Refreshes   uint64   `json:"refreshes"`
	WritePauses uint64   `json:"write_pauses"`
	// PowerDownShare is the share of rank time spent powered down, for DRAM.
	PowerDownShare *float64 `json:"power_down_share"`

	Energy Energy `json:"energy_nj"`
	// Wear is nil for a device that does not wear.
	Wear *Wear `json:"wear"`
}

// LinesByCause splits 64-byte lines by why they moved.
type LinesByCause struct {
	// Demand lines are the program's own misses and uncached accesses.
	Demand uint64 `json:"demand"`
	// Writeback lines are dirty lines that caches evicted or flushed.
	Writeback uint64 `json:"writeback"`
	// Walk lines belong to the page table.
	Walk uint64 `json:"walk"`
	// Fill lines load a page on a fault.
	Fill uint64 `json:"fill"`
	// Migration lines copy a page between tiers.
	Migration uint64 `json:"migration"`
	// Swap lines read a dirty page out to the swap device.
	Swap uint64 `json:"swap"`
	// Leveling lines move the gaps of wear levelling.
	Leveling uint64 `json:"leveling"`
	// Cache lines are the tag checks, fills and write-backs of a DRAM cache.
	Cache uint64 `json:"cache"`
}

// Latency describes a distribution, in nanoseconds.
type Latency struct {
	Mean *float64 `json:"mean"`
	P50  *float64 `json:"p50"`
	P99  *float64 `json:"p99"`
}

// Energy splits a tier's energy, in nanojoules.
type Energy struct {
	Activate   float64 `json:"activate"`
	Read       float64 `json:"read"`
	Write      float64 `json:"write"`
	Refresh    float64 `json:"refresh"`
	Background float64 `json:"background"`
	Total      float64 `json:"total"`
}

// DRAMCacheResult counts lookups of blocks in the DRAM cache.
type DRAMCacheResult struct {
	ReadHits    uint64   `json:"read_hits"`
	ReadMisses  uint64   `json:"read_misses"`
	WriteHits   uint64   `json:"write_hits"`
	WriteMisses uint64   `json:"write_misses"`
	HitRate     *float64 `json:"hit_rate"`
	// Writebacks counts the dirty blocks that it evicted.
	Writebacks uint64 `json:"writebacks"`
	// DirtyLinesAtEnd were never written back, and so cost no energy or wear behind the cache.
	DirtyLinesAtEnd uint64 `json:"dirty_lines_at_end"`
}
