package experiments

import "github.com/hmsim/hmsim/config"

// Schema is the version of the Result format. New fields do not change it.
const Schema = 1

// A Result is what one run measured after its warm-up. It holds nothing that
// differs between hosts or repeats. Keys carry their unit; a nil pointer, null
// in JSON, is a value with no samples or a part that the run did not use.
type Result struct {
	Schema int `json:"schema"`
	// Policy is the policy's name, or "none" without an OS. Config has its parameters.
	Policy string `json:"policy"`
	// System names the rival system that a comparison ran in place of the configured one, if any.
	System *string `json:"system"`
	// PolicyKnows is the most that the policy observed: bits, samples, references or future.
	PolicyKnows *string       `json:"policy_knows"`
	Config      config.Config `json:"config"`
	Traces      []TraceResult `json:"traces"`
	// Processes has an entry for each trace.
	Processes []ProcessResult `json:"processes"`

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
	Traps           uint64 `json:"traps"`
	ContextSwitches uint64 `json:"context_switches"`
	// FootprintPages counts the pages ever touched, warm-up included.
	FootprintPages uint64 `json:"footprint_pages"`

	TimeNS      float64     `json:"time_ns"`
	TimeByCause TimeByCause `json:"time_by_cause_ns"`
	// EnergyNJ is the sum of the tiers' and the swap device's energy.
	EnergyNJ       float64  `json:"energy_nj"`
	AveragePowerMW *float64 `json:"average_power_mw"`
	// EnergyDelayNJS is the energy times the time, in nanojoule-seconds.
	EnergyDelayNJS float64 `json:"energy_delay_nj_s"`
	// These are the shortest observed and projected lifetimes of any tier.
	LifetimeYears          *float64 `json:"lifetime_years"`
	ProjectedLifetimeYears *float64 `json:"projected_lifetime_years"`
	// Cost is the sum of the tiers', if all have one.
	Cost *float64 `json:"cost"`

	Caches *CachesResult `json:"caches"`
	TLB    TLBResult     `json:"tlb"`
	Swap   SwapResult    `json:"swap"`
	// Buffering and Prefetch are nil unless the config turns them on.
	Buffering *BufferingResult `json:"buffering"`
	Prefetch  *PrefetchResult  `json:"prefetch"`
	// DRAMCache is nil unless the config turns it on.
	DRAMCache *DRAMCacheResult `json:"dram_cache"`
	// Superpages is nil unless the policy makes them.
	Superpages *SuperpageResult `json:"superpages"`
	Tiers      []TierResult     `json:"tiers"`

	// Epochs divide the run into stretches of equally many references, but for the last.
	Epochs []Epoch `json:"epochs"`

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
	// TimeUnit is that of the time stamps in the file, or empty if it has none.
	TimeUnit string `json:"time_unit"`
	// SkippedLines counts the bad records that trace.skip_bad_lines passed over.
	SkippedLines uint64 `json:"skipped_lines"`
	// CutByLimit is set if the trace goes on past trace.limit.
	CutByLimit bool `json:"cut_by_limit"`
	// WrappedReferences counts those that trace.wrap folded back into the capacity.
	WrappedReferences uint64 `json:"wrapped_references"`
}

// ProcessResult describes the process of one trace.
type ProcessResult struct {
	Name string `json:"name"`
	// Core counts from 0.
	Core         int    `json:"core"`
	References   uint64 `json:"references"`
	Instructions uint64 `json:"instructions"`
	PageFaults   uint64 `json:"page_faults"`
	MajorFaults  uint64 `json:"major_faults"`
	// TLBMisses counts its page-table walks.
	TLBMisses      uint64 `json:"tlb_misses"`
	FootprintPages uint64 `json:"footprint_pages"`
	// ContextSwitches counts the times that it took over its core from another process.
	ContextSwitches uint64 `json:"context_switches"`
	// FinishNS is when its last reference was done; it is nil without an OS. IPC is over that time.
	FinishNS *float64 `json:"finish_ns"`
	IPC      *float64 `json:"ipc"`
}

// TimeByCause splits a run's time, in nanoseconds, by what the core was doing.
// With several cores it is their mean.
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
	// Switches is context switches.
	Switches float64 `json:"switches"`
	// Idle is waiting for a time stamp, or for other cores to finish.
	Idle float64 `json:"idle"`
	// Drain is waiting for writes and copies after the last reference.
	Drain float64 `json:"drain"`
}

// SwapResult counts pages at the swap device.
type SwapResult struct {
	Reads    uint64  `json:"reads"`
	Writes   uint64  `json:"writes"`
	EnergyNJ float64 `json:"energy_nj"`
}
