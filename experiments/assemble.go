package experiments

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/cpu"
	"github.com/hmsim/hmsim/internal/system"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// A finishedRun is all that a Result is made from.
type finishedRun struct {
	system.Outcome
	config    config.Config
	policy    policies.Choice
	traceName string
	info      trace.Info
	// cut is set if the trace goes on past the limit.
	cut       bool
	byDefault bool
}

func (r *finishedRun) result() Result {
	replayed, kernel := r.Replayed, r.Kernel
	result := Result{
		Schema: Schema, Policy: "none", Config: r.config, Traces: []TraceResult{r.traceResult()},
		References: replayed.References, WriteReferences: replayed.WriteReferences, Instructions: replayed.Instructions,

		PageFaults: kernel.MinorFaults + kernel.MajorFaults, ColdFaults: kernel.ColdFaults,
		MinorFaults: kernel.MinorFaults, MajorFaults: kernel.MajorFaults,
		Evictions: kernel.Evictions, Migrations: kernel.Migrations, Ticks: kernel.Ticks, Traps: kernel.Traps,
		FootprintPages: r.Footprint,

		TimeNS: r.Span.Nanoseconds(), TimeByCause: timeByCause(r.Spent), EnergyNJ: float64(r.SwapEnergy),
		TLB: TLBResult{
			Lookups: replayed.TLB.Lookups, InstructionMisses: replayed.TLB.InstructionMisses, DataMisses: replayed.TLB.DataMisses,
			Misses: replayed.TLB.Walks, WalkReads: replayed.TLB.WalkReads,
			Shootdowns: kernel.Shootdowns, Invalidations: kernel.Invalidations,
			InstructionMissClasses: (*MissClasses)(replayed.TLB.InstructionClasses),
			DataMissClasses:        (*MissClasses)(replayed.TLB.DataClasses),
			SecondMissClasses:      (*MissClasses)(replayed.TLB.SecondClasses),
		},
		Swap:  SwapResult{Reads: kernel.SwapReads, Writes: kernel.SwapWrites, EnergyNJ: float64(r.SwapEnergy)},
		Notes: r.notes(),
	}
	if r.config.OS.Enabled {
		result.Policy, result.PolicyKnows = r.policy.Name, new(r.policy.Knows.String())
		r.addServices(&result)
	}
	cycles := r.Span.Seconds() * float64(r.config.Core.Frequency)
	result.IPC = measured(r.config.Core.Enabled && replayed.Instructions > 0, float64(replayed.Instructions)/cycles)
	if c := replayed.Caches; c != nil {
		result.Caches = &CachesResult{
			L1I: cacheResult(c.L1I), L1D: cacheResult(c.L1D), L2: cacheResult(c.L2), LLC: cacheResult(c.LLC),
			DirtyLinesAtEnd: c.DirtyLines,
		}
	}
	for i := range r.Tiers {
		result.addTier(r.tierResult(i))
	}
	return result
}

func cacheResult(c cpu.CacheCounts) CacheResult {
	return CacheResult{Accesses: c.Accesses, Misses: c.Misses, Writebacks: c.Writebacks, MissClasses: (*MissClasses)(c.Classes)}
}

func (r *finishedRun) addServices(result *Result) {
	if r.config.OS.Buffering.Low > 0 {
		result.Buffering = new(BufferingResult(r.Kernel.Buffering))
	}
	if p := r.Kernel.Prefetch; r.config.OS.Prefetch.Kind != config.NoPrefetch {
		needed := p.Used + r.Kernel.DemandFills
		result.Prefetch = &PrefetchResult{
			Issued: p.Issued, Used: p.Used, Late: p.Late, PollutionFaults: p.PollutionFaults,
			Accuracy: measured(p.Issued > 0, float64(p.Used)/float64(p.Issued)),
			Coverage: measured(needed > 0, float64(p.Used)/float64(needed)),
		}
	}
}

func (r *Result) addTier(tier TierResult) {
	r.Tiers = append(r.Tiers, tier)
	r.EnergyNJ += tier.Energy.Total
	if tier.Wear == nil || tier.Wear.LifetimeYears == nil {
		return
	}
	if years := *tier.Wear.LifetimeYears; r.LifetimeYears == nil || years < *r.LifetimeYears {
		r.LifetimeYears = &years
	}
}

func (r *finishedRun) traceResult() TraceResult {
	addresses := "physical"
	if r.config.OS.Enabled {
		addresses = "virtual"
	}
	return TraceResult{
		Name: r.traceName, Format: r.info.Format, Level: string(r.Route.Level), Addresses: addresses,
		UsedCaches: r.Route.Caches, UsedTLB: r.Route.TLB, UsedTimestamps: r.Route.Timed, CutByLimit: r.cut,
		WrappedReferences: r.Replayed.Wrapped,
	}
}

func (r *finishedRun) tierResult(i int) TierResult {
	tier, pages, hits := r.Tiers[i], r.Kernel.Tiers[i], r.Replayed.Hits[i]
	result := TierResult{
		Name: r.config.Tiers[i].Name, Device: r.config.Tiers[i].Device,
		SizeBytes: uint64(tier.Size), Frames: tier.Frames, FramesUsed: tier.FramesUsed,
		Fills: pages.Fills, MovesIn: pages.MovesIn, WriteHits: hits.Writes, ReadHits: hits.Reads,
	}
	result.setTraffic(tier.Stats, r.Span)
	return result
}

func timeByCause(spent timeline.Spending) TimeByCause {
	return TimeByCause{
		Compute:     spent[timeline.Compute].Nanoseconds(),
		Memory:      spent[timeline.Memory].Nanoseconds(),
		Translation: spent[timeline.Translation].Nanoseconds(),
		Faults:      spent[timeline.Faults].Nanoseconds(),
		Swap:        spent[timeline.Swap].Nanoseconds(),
		Migration:   spent[timeline.Migration].Nanoseconds(),
		Policy:      spent[timeline.Policy].Nanoseconds(),
		Idle:        spent[timeline.Idle].Nanoseconds(),
		Drain:       spent[timeline.Drain].Nanoseconds(),
	}
}
