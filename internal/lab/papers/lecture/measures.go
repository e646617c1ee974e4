package lecture

import (
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/study"
)

func swapWrites(r *experiments.Result) float64 { return float64(r.Swap.Writes) }

func faultRate(r *experiments.Result) float64 {
	return study.Ratio(float64(r.PageFaults), study.References(r))
}

// loads counts the pages brought into memory, by faults and by prefetches.
func loads(r *experiments.Result) (pages float64) {
	for _, tier := range r.Tiers {
		pages += float64(tier.Fills)
	}
	return pages
}

// misses leaves out the faults that found their page in the pool or the prefetch buffer.
func misses(r *experiments.Result) float64 { return loads(r) - prefetched(r) }

// reloads are the misses on pages that were in memory before. It is for runs that do not prefetch.
func reloads(r *experiments.Result) float64 { return misses(r) - study.ColdFaults(r) }

// forcedWrites counts the pages written to swap because a fault needed their frame. Without a pool, that is all.
func forcedWrites(r *experiments.Result) float64 {
	if r.Buffering == nil {
		return swapWrites(r)
	}
	return float64(r.Buffering.ForcedWrites)
}

// faultTransfers counts the reads and writes of swap that faults need done.
func faultTransfers(r *experiments.Result) float64 { return float64(r.MajorFaults) + forcedWrites(r) }

func prefetchCounts(r *experiments.Result) experiments.PrefetchResult {
	if r.Prefetch == nil {
		return experiments.PrefetchResult{}
	}
	return *r.Prefetch
}

func prefetched(r *experiments.Result) float64 { return float64(prefetchCounts(r).Issued) }
func used(r *experiments.Result) float64       { return float64(prefetchCounts(r).Used) }
func pollution(r *experiments.Result) float64  { return float64(prefetchCounts(r).PollutionFaults) }
func accuracy(r *experiments.Result) float64   { return study.Ratio(used(r), prefetched(r)) }
func coverage(r *experiments.Result) float64   { return study.Ratio(used(r), used(r)+misses(r)) }
func lateShare(r *experiments.Result) float64 {
	return study.Ratio(float64(prefetchCounts(r).Late), used(r))
}
