package experiments

// CachesResult describes the caches of a run that used them.
type CachesResult struct {
	// The first level, for instructions.
	L1I CacheResult `json:"l1i"`
	// The first level, for data.
	L1D CacheResult `json:"l1d"`
	// The second level.
	L2 CacheResult `json:"l2"`
	// The last level.
	LLC CacheResult `json:"llc"`
	// Lines never written back, which therefore cost no energy or wear.
	DirtyLinesAtEnd uint64 `json:"dirty_lines_at_end"`
}

// CacheResult counts the lookups of references and walks in one cache.
type CacheResult struct {
	// Lookups by references and walks.
	Accesses uint64 `json:"accesses"`
	// Those that missed.
	Misses uint64 `json:"misses"`
	// Dirty lines that it evicted.
	Writebacks uint64 `json:"writebacks"`
	// Its misses by class; `null` without `caches.classify_misses`.
	MissClasses *MissClasses `json:"miss_classes"`
}

// MissClasses splits the misses of a cache or a TLB.
type MissClasses struct {
	// On a line or page that this cache or TLB never held.
	Cold uint64 `json:"cold"`
	// A fully associative LRU cache of the same size would have missed too.
	Capacity uint64 `json:"capacity"`
	// It would have hit.
	Conflict uint64 `json:"conflict"`
	// It would have hit, had the kernel not removed the line or entry.
	Invalidated uint64 `json:"invalidated"`
}

// TLBResult counts translations.
type TLBResult struct {
	// Translations.
	Lookups uint64 `json:"lookups"`
	// Lookups that missed the first-level TLB for instructions.
	InstructionMisses uint64 `json:"instruction_misses"`
	// Lookups that missed the first-level TLB for data.
	DataMisses uint64 `json:"data_misses"`
	// Page-table walks: lookups that missed every level.
	Misses uint64 `json:"misses"`
	// The walks for pages that were never referenced before.
	FirstTouchMisses uint64 `json:"first_touch_misses"`
	// The misses by page size; empty without TLBs.
	ByPageSize []PageSizeMisses `json:"by_page_size"`
	// Table entries that walks read.
	WalkReads uint64 `json:"walk_reads"`
	// Removals of pages or blocks that were moved, evicted, promoted or demoted.
	Shootdowns uint64 `json:"shootdowns"`
	// Removals after clearing a bit or setting a trap.
	Invalidations uint64 `json:"invalidations"`
	// Times that a process lost its tag, and with it its entries.
	Flushes uint64 `json:"flushes"`
	// Memory that the instruction TLB's entries cover, on average over all lookups.
	InstructionReachBytes *float64 `json:"instruction_reach_bytes"`
	// The same for the data TLB.
	DataReachBytes *float64 `json:"data_reach_bytes"`
	// The same for the second level.
	SecondReachBytes *float64 `json:"second_reach_bytes"`
	// The instruction TLB's misses by class; `null` without `tlb.classify_misses`.
	InstructionMissClasses *MissClasses `json:"instruction_miss_classes"`
	// The same for the data TLB.
	DataMissClasses *MissClasses `json:"data_miss_classes"`
	// The same for the second level.
	SecondMissClasses *MissClasses `json:"second_miss_classes"`
}

// PageSizeMisses counts the TLB misses that found a page of one size mapped. An absent page counts as a base page.
type PageSizeMisses struct {
	// One of `os.page_sizes`: the size that the page was mapped with. An absent page counts as a base page.
	PageBytes uint64 `json:"page_bytes"`
	// Lookups that missed the first-level TLB for instructions.
	InstructionMisses uint64 `json:"instruction_misses"`
	// Lookups that missed the first-level TLB for data.
	DataMisses uint64 `json:"data_misses"`
	// Page-table walks: lookups that missed every level.
	Misses uint64 `json:"misses"`
}

// SuperpageResult describes reservations and superpages. Frames are base pages, at the end of the run.
type SuperpageResult struct {
	// Blocks reserved, or joined from smaller ones.
	Reservations uint64 `json:"reservations"`
	// Reservations split or ended, to free their unused frames.
	Preemptions uint64 `json:"preemptions"`
	// Superpages made.
	Promotions uint64 `json:"promotions"`
	// Superpages split.
	Demotions uint64 `json:"demotions"`
	// Pages that promotions loaded, which are no faults.
	FetchedPages uint64 `json:"fetched_pages"`
	// Those among them that were then referenced.
	FetchedPagesUsed uint64 `json:"fetched_pages_used"`

	// At the end: frames in superpages.
	FramesInSuperpages uint64 `json:"frames_in_superpages"`
	// At the end: empty frames that reservations hold.
	FramesReservedUnused uint64 `json:"frames_reserved_unused"`
	// At the end: the share of the empty frames that lie in no empty run of the largest page size.
	Fragmentation *float64 `json:"fragmentation"`
}

// BufferingResult describes the pool of free frames.
type BufferingResult struct {
	// Faults that found their page in the free pool, and so needed no I/O.
	Reclaims uint64 `json:"reclaims"`
	// Modified pages written while the swap device was idle.
	Cleaned uint64 `json:"cleaned"`
	// Modified pages written because their frame was needed.
	ForcedWrites uint64 `json:"forced_writes"`
}

// PrefetchResult describes prefetching, in pages.
type PrefetchResult struct {
	// Pages prefetched.
	Issued uint64 `json:"issued"`
	// Prefetched pages that were referenced while still in memory.
	Used uint64 `json:"used"`
	// Those among them that had not arrived yet.
	Late uint64 `json:"late"`
	// Faults on pages that had been evicted to make room for a prefetch.
	PollutionFaults uint64 `json:"pollution_faults"`
	// `used` / `issued`.
	Accuracy *float64 `json:"accuracy"`
	// `used` / (`used` + faults that had to load their page).
	Coverage *float64 `json:"coverage"`
}
