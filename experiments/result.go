package experiments

import "github.com/hmsim/hmsim/config"

// Schema is the version of the Result format.
const Schema = 1

// A Result is what one run measured after its warm-up. It holds nothing that
// differs between hosts or repeats. Keys carry their unit; a nil pointer, null
// in JSON, is a value with no samples or a part that the run did not use.
type Result struct {
	Schema int `json:"schema"`
	// Policy is the policy's name, or "none" without an OS. Config has its parameters.
	Policy string `json:"policy"`
	// PolicyKnows is the most that the policy observed: bits, samples, references or future.
	PolicyKnows *string       `json:"policy_knows"`
	Config      config.Config `json:"config"`
	Traces      []TraceResult `json:"traces"`

	References      uint64   `json:"references"`
	WriteReferences uint64   `json:"write_references"`
	Instructions    uint64   `json:"instructions"`
	IPC             *float64 `json:"ipc"`

	// PageFaults = MinorFaults + MajorFaults. ColdFaults are the first touches among them.
	PageFaults  uint64 `json:"page_faults"`
	ColdFaults  uint64 `json:"cold_faults"`
	MinorFaults uint64 `json:"minor_faults"`
	MajorFaults uint64 `json:"major_faults"`
	Evictions   uint64 `json:"evictions"`
	Migrations  uint64 `json:"migrations"`
	// Ticks counts the timer periods that passed, for a policy that uses them.
	Ticks uint64 `json:"ticks"`
	// Traps counts the faults on resident pages that the policy asked for. They are not page faults.
	Traps uint64 `json:"traps"`
	// FootprintPages counts the pages ever touched, warm-up included.
	FootprintPages uint64 `json:"footprint_pages"`

	TimeNS      float64     `json:"time_ns"`
	TimeByCause TimeByCause `json:"time_by_cause_ns"`
	// EnergyNJ is the sum of the tiers' and the swap device's energy.
	EnergyNJ float64 `json:"energy_nj"`
	// LifetimeYears is the shortest lifetime of any tier.
	LifetimeYears *float64 `json:"lifetime_years"`

	Caches *CachesResult `json:"caches"`
	TLB    TLBResult     `json:"tlb"`
	Swap   SwapResult    `json:"swap"`
	// Buffering and Prefetch are nil unless the config turns them on.
	Buffering *BufferingResult `json:"buffering"`
	Prefetch  *PrefetchResult  `json:"prefetch"`
	Tiers     []TierResult     `json:"tiers"`

	// Notes say what a reader must know to interpret these numbers.
	Notes []string `json:"notes"`
}

// TraceResult says how a trace was read.
type TraceResult struct {
	// Name is the file's base name, or the workload with all its parameters.
	Name   string `json:"name"`
	Format string `json:"format"`
	// Level is processor, filtered or block.
	Level string `json:"level"`
	// Addresses is virtual or physical.
	Addresses  string `json:"addresses"`
	UsedCaches bool   `json:"used_caches"`
	UsedTLB    bool   `json:"used_tlb"`
	// UsedTimestamps is set if time stamps paced the replay.
	UsedTimestamps bool `json:"used_timestamps"`
	// CutByLimit is set if the trace goes on past trace.limit.
	CutByLimit bool `json:"cut_by_limit"`
	// WrappedReferences counts those that trace.wrap folded back into the capacity.
	WrappedReferences uint64 `json:"wrapped_references"`
}

// TimeByCause splits a run's time, in nanoseconds, by what the core was doing.
type TimeByCause struct {
	// Compute is issuing instructions.
	Compute float64 `json:"compute"`
	// Memory is waiting for caches and memory.
	Memory float64 `json:"memory"`
	// Translation is second-level TLB lookups and walks.
	Translation float64 `json:"translation"`
	// Faults is fault software, evictions' shootdowns, and filling and emptying frames.
	Faults float64 `json:"faults"`
	// Swap is waiting for the swap device.
	Swap float64 `json:"swap"`
	// Migration is the software of moves, and waiting for their copies.
	Migration float64 `json:"migration"`
	// Policy is traps, and invalidating TLB entries after clearing a bit.
	Policy float64 `json:"policy"`
	// Idle is waiting for a time stamp.
	Idle float64 `json:"idle"`
	// Drain is waiting for writes and copies after the last reference.
	Drain float64 `json:"drain"`
}

// CachesResult describes the caches of a run that used them.
type CachesResult struct {
	L1I CacheResult `json:"l1i"`
	L1D CacheResult `json:"l1d"`
	L2  CacheResult `json:"l2"`
	LLC CacheResult `json:"llc"`
	// DirtyLinesAtEnd were never written back, and so cost no energy or wear.
	DirtyLinesAtEnd uint64 `json:"dirty_lines_at_end"`
}

// CacheResult counts the lookups of references and walks in one cache.
type CacheResult struct {
	Accesses uint64 `json:"accesses"`
	Misses   uint64 `json:"misses"`
	// Writebacks counts the dirty lines that it evicted.
	Writebacks uint64 `json:"writebacks"`
	// MissClasses is nil unless caches.classify_misses is set.
	MissClasses *MissClasses `json:"miss_classes"`
}

// MissClasses splits the misses of a cache or a TLB.
type MissClasses struct {
	// Cold misses are on what was never looked up before.
	Cold uint64 `json:"cold"`
	// Capacity misses would remain in a fully associative LRU cache of the same size.
	Capacity uint64 `json:"capacity"`
	// Conflict misses would not.
	Conflict uint64 `json:"conflict"`
	// Invalidated misses are on what the kernel had removed.
	Invalidated uint64 `json:"invalidated"`
}

// TLBResult counts translations.
type TLBResult struct {
	Lookups           uint64 `json:"lookups"`
	InstructionMisses uint64 `json:"instruction_misses"`
	DataMisses        uint64 `json:"data_misses"`
	// Misses counts page-table walks: lookups that missed every level.
	Misses uint64 `json:"misses"`
	// WalkReads counts the table entries that walks read.
	WalkReads  uint64 `json:"walk_reads"`
	Shootdowns uint64 `json:"shootdowns"`
	// Invalidations counts those that followed clearing R or M.
	Invalidations uint64 `json:"invalidations"`
	// The classes of each TLB's misses are nil unless tlb.classify_misses is set.
	InstructionMissClasses *MissClasses `json:"instruction_miss_classes"`
	DataMissClasses        *MissClasses `json:"data_miss_classes"`
	SecondMissClasses      *MissClasses `json:"second_miss_classes"`
}

// BufferingResult describes the pool of free frames.
type BufferingResult struct {
	// Reclaims are the faults that found their page in the pool.
	Reclaims uint64 `json:"reclaims"`
	// Cleaned counts the modified pages written while swap was idle.
	Cleaned uint64 `json:"cleaned"`
	// ForcedWrites counts those written because their frame was needed.
	ForcedWrites uint64 `json:"forced_writes"`
}

// PrefetchResult describes prefetching, in pages.
type PrefetchResult struct {
	Issued uint64 `json:"issued"`
	// Used counts the prefetched pages that were referenced while still in memory.
	Used uint64 `json:"used"`
	// Late counts those among them that had not arrived yet.
	Late uint64 `json:"late"`
	// PollutionFaults are the faults on pages that were evicted to make room for a prefetch.
	PollutionFaults uint64 `json:"pollution_faults"`
	// Accuracy is Used / Issued.
	Accuracy *float64 `json:"accuracy"`
	// Coverage is the share of the pages needed from outside memory that a prefetch had loaded.
	Coverage *float64 `json:"coverage"`
}

// SwapResult counts pages at the swap device.
type SwapResult struct {
	Reads    uint64  `json:"reads"`
	Writes   uint64  `json:"writes"`
	EnergyNJ float64 `json:"energy_nj"`
}

// TierResult describes one tier.
type TierResult struct {
	Name      string `json:"name"`
	Device    string `json:"device"`
	SizeBytes uint64 `json:"size_bytes"`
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

// Wear counts the writes that reached a tier's cells.
type Wear struct {
	TotalLineWrites uint64       `json:"total_line_writes"`
	ByCause         LinesByCause `json:"line_writes_by_cause"`
	MaxLineWrites   uint64       `json:"max_line_writes"`
	// HottestLine is the byte offset in the tier of the first line with MaxLineWrites.
	HottestLine  *uint64 `json:"hottest_line_offset"`
	LinesWritten uint64  `json:"lines_written"`
	// LifetimeYears is when the hottest line wears out if the run repeats without pause.
	LifetimeYears *float64 `json:"lifetime_years"`
	// LifetimeRuns is the same in repeats of the run, which a slow run cannot flatter.
	LifetimeRuns *float64 `json:"lifetime_runs"`
	// IdealLifetimeYears is the same with the writes spread evenly over the tier.
	IdealLifetimeYears *float64 `json:"ideal_lifetime_years"`
}

// A Disagreement is a pair of runs that one metric ranks against their faults.
type Disagreement struct {
	Metric Metric
	// Winner is better than Loser by Metric, though it has no fewer faults.
	// Both are indexes into the results compared.
	Winner, Loser int
}

// Metric names a way to rank runs.
type Metric string

// The metrics.
const (
	ByFaults   Metric = "faults"
	ByTime     Metric = "time"
	ByEnergy   Metric = "energy"
	ByLifetime Metric = "lifetime"
)
