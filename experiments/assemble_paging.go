package experiments

import (
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/cpu"
)

func (r *finishedRun) tlbResult() TLBResult {
	t := &r.Replayed.TLB
	misses := t.Misses()
	reach := func(level cpu.TLBLevelCounts, exists bool) *float64 {
		return measured(exists && t.Lookups > 0, level.Reach/float64(t.Lookups))
	}
	result := TLBResult{
		Lookups: t.Lookups, InstructionMisses: misses.Instruction, DataMisses: misses.Data, Misses: misses.Walks,
		FirstTouchMisses: t.FirstTouchWalks, WalkReads: t.WalkReads, ByPageSize: []PageSizeMisses{},
		Shootdowns: r.Kernel.Shootdowns, Invalidations: r.Kernel.Invalidations, Flushes: t.Flushes,

		InstructionReachBytes: reach(t.Instruction, true), DataReachBytes: reach(t.Data, true),
		SecondReachBytes:       reach(t.Second, r.config.TLB.Second.Entries > 0),
		InstructionMissClasses: (*MissClasses)(t.Instruction.Classes), DataMissClasses: (*MissClasses)(t.Data.Classes),
		SecondMissClasses: (*MissClasses)(t.Second.Classes),
	}
	if t.Lookups == 0 {
		return result
	}
	sizes := r.config.OS.PageSizes
	for _, size := range sizes {
		of := t.ByOrder[size.Shift()-sizes[0].Shift()]
		result.ByPageSize = append(result.ByPageSize,
			PageSizeMisses{PageBytes: uint64(size), InstructionMisses: of.Instruction, DataMisses: of.Data, Misses: of.Walks})
	}
	return result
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
	if r.policy.Superpages {
		result.Superpages = r.superpageResult()
	}
}

func (r *finishedRun) superpageResult() *SuperpageResult {
	s := r.Kernel.Superpages
	result := &SuperpageResult{
		Reservations: s.Reservations, Preemptions: s.Preemptions, Promotions: s.Promotions, Demotions: s.Demotions,
		FetchedPages: s.Fetched, FetchedPagesUsed: s.FetchedUsed,
	}
	var empty, inLargestRuns uint64
	for _, tier := range r.Tiers {
		result.FramesInSuperpages += tier.Frames.InSuperpages
		result.FramesReservedUnused += tier.Frames.Reserved
		empty, inLargestRuns = empty+tier.Frames.Empty, inLargestRuns+tier.Frames.InLargestRuns
	}
	result.Fragmentation = measured(empty > 0, float64(empty-inLargestRuns)/float64(empty))
	return result
}

func (r *finishedRun) processResult(i int) ProcessResult {
	p, replayed := r.Processes[i], r.Replayed.Processes[i]
	cycles := p.Finish.Seconds() * float64(r.config.Core.Frequency)
	return ProcessResult{
		Name: r.traces[i].Name, Core: p.Core,
		References: replayed.References, Instructions: replayed.Instructions, TLBMisses: replayed.Walks,
		PageFaults: p.Faults, MajorFaults: p.MajorFaults, FootprintPages: p.Footprint, ContextSwitches: p.Switches,
		FinishNS: measured(r.config.OS.Enabled, p.Finish.Nanoseconds()),
		IPC:      measured(cycles > 0 && replayed.Instructions > 0, float64(replayed.Instructions)/cycles),
	}
}
