package experiments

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
	// FirstTouchMisses are the walks for pages that were never referenced before.
	FirstTouchMisses uint64 `json:"first_touch_misses"`
	// ByPageSize splits the misses. It is empty if there was no lookup.
	ByPageSize []PageSizeMisses `json:"by_page_size"`
	// WalkReads counts the table entries that walks read.
	WalkReads  uint64 `json:"walk_reads"`
	Shootdowns uint64 `json:"shootdowns"`
	// Invalidations counts those that followed clearing R or M.
	Invalidations uint64 `json:"invalidations"`
	// Flushes counts the times that a process lost its tag, and with it its entries.
	Flushes uint64 `json:"flushes"`
	// The reach of a TLB is the memory that its entries cover, on average over all lookups.
	InstructionReachBytes *float64 `json:"instruction_reach_bytes"`
	DataReachBytes        *float64 `json:"data_reach_bytes"`
	SecondReachBytes      *float64 `json:"second_reach_bytes"`
	// The classes of each TLB's misses are nil unless tlb.classify_misses is set.
	InstructionMissClasses *MissClasses `json:"instruction_miss_classes"`
	DataMissClasses        *MissClasses `json:"data_miss_classes"`
	SecondMissClasses      *MissClasses `json:"second_miss_classes"`
}

// PageSizeMisses counts the TLB misses that found a page of one size mapped. An absent page counts as a base page.
type PageSizeMisses struct {
	PageBytes         uint64 `json:"page_bytes"`
	InstructionMisses uint64 `json:"instruction_misses"`
	DataMisses        uint64 `json:"data_misses"`
	Misses            uint64 `json:"misses"`
}

// SuperpageResult describes reservations and superpages. Frames are base pages, at the end of the run.
type SuperpageResult struct {
	Reservations uint64 `json:"reservations"`
	// Preemptions counts the reservations that were split or ended to free their unused frames.
	Preemptions uint64 `json:"preemptions"`
	Promotions  uint64 `json:"promotions"`
	Demotions   uint64 `json:"demotions"`
	// FetchedPages were loaded by promotions, not by faults. Some were then used.
	FetchedPages     uint64 `json:"fetched_pages"`
	FetchedPagesUsed uint64 `json:"fetched_pages_used"`

	FramesInSuperpages   uint64 `json:"frames_in_superpages"`
	FramesReservedUnused uint64 `json:"frames_reserved_unused"`
	// Fragmentation is the share of the empty frames that lie in no empty run of the largest page size.
	Fragmentation *float64 `json:"fragmentation"`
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
