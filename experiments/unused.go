package experiments

import (
	"path"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/internal/machine/cpu"
	"github.com/hmsim/hmsim/internal/machine/system"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/trace"
)

// A bypass is a reason why some keys of a valid config made no difference to a
// run. It depends on the trace or the policy, so config.Validate cannot know it.
type bypass struct {
	// patterns match keys as path.Match does.
	patterns []string
	reason   string
	applies  func(*finishedRun) bool
}

var bypasses = []bypass{
	{
		[]string{"caches.*"}, "the trace bypasses the caches",
		func(r *finishedRun) bool { return r.config.Caches.Enabled && r.Replayed.Caches == nil },
	},
	{
		[]string{"tlb.*", "os.shootdown", "os.invalidation", "os.clear_referenced", "core.outstanding_misses", "core.write_buffer", "trace.filtered"},
		"a block trace bypasses the TLBs, the caches and the core's buffers",
		func(r *finishedRun) bool { return !r.hasLevel(trace.Processor) && !r.hasLevel(trace.Filtered) },
	},
	{
		[]string{"core.width", "core.window"}, "the trace has no instructions",
		func(r *finishedRun) bool { return r.Replayed.Instructions == 0 },
	},
	{
		[]string{"core.frequency"}, "the trace has no instructions, and uses no TLB or cache",
		func(r *finishedRun) bool { return r.Replayed.Instructions == 0 && !r.usesTLBOrCaches() },
	},
	{
		[]string{"caches.l1i.*", "tlb.instruction.*"}, "the trace fetches no instructions",
		func(r *finishedRun) bool {
			return r.Replayed.TLB.Misses().Instruction == 0 && (r.Replayed.Caches == nil || r.Replayed.Caches.L1I.Accesses == 0) &&
				r.config.Trace.Warmup == 0 && r.usesTLBOrCaches()
		},
	},
	{[]string{"trace.timestamps"}, "the trace has no time stamps", func(r *finishedRun) bool { return !r.anyTrace(func(i trace.Info) bool { return i.Timed }) }},
	{[]string{"trace.clock"}, "the trace has no time stamps in cycles", func(r *finishedRun) bool { return !r.anyTrace(func(i trace.Info) bool { return i.Clocked }) }},
	{[]string{"trace.columns"}, "no trace is in the format csv", func(r *finishedRun) bool { return !r.anyTrace(func(i trace.Info) bool { return i.Format == "csv" }) }},
	{[]string{"trace.merge"}, "there is only one trace", func(r *finishedRun) bool { return len(r.traces) == 1 }},
	{
		[]string{"core.count"}, "each trace runs on one core, so the cores beyond the number of traces stay unused",
		func(r *finishedRun) bool { return r.config.Core.Count > len(r.traces) },
	},
	{
		[]string{"os.quantum", "os.context_switch", "tlb.tags"}, "no core has more than one process",
		func(r *finishedRun) bool { return len(r.Spent) == len(r.traces) },
	},
	{[]string{"os.tick"}, "the policy uses no timer", func(r *finishedRun) bool { return !r.UsedTimer }},
	{
		[]string{"seed"}, "nothing in the run draws random numbers",
		func(r *finishedRun) bool {
			return !r.UsedSeed && !slices.ContainsFunc(r.config.Tiers, drawsAtRandom) && !r.anyTrace(func(i trace.Info) bool { return i.Format == "workload" })
		},
	},
	{[]string{"os.prefetch.*"}, "no page was prefetched", func(r *finishedRun) bool { return r.Kernel.Prefetch.Issued == 0 }},
	{[]string{"os.buffering.*"}, "no page was evicted", func(r *finishedRun) bool { return r.Kernel.Evictions == 0 }},
	{[]string{"tiers.*.pin"}, "the policy ignores pins; manual follows them", func(r *finishedRun) bool { return !r.policy.Pins }},
	{
		[]string{"os.allocator"}, "no tier wears",
		func(r *finishedRun) bool {
			return !slices.ContainsFunc(r.Tiers, func(t system.TierOutcome) bool { return t.Wear != nil })
		},
	},
	{[]string{"os.migration"}, "no page moved", func(r *finishedRun) bool { return r.Kernel.Migrations == 0 && r.MeanSpent(timeline.Migration) == 0 }},
	{[]string{"os.invalidation"}, "no TLB entry was invalidated for the policy", func(r *finishedRun) bool { return r.Kernel.Invalidations == 0 }},
	{[]string{"os.clear_referenced"}, "the policy never cleared R", func(r *finishedRun) bool { return r.Kernel.ClearsOfR == 0 }},
	{[]string{"os.shootdown"}, "no page moved or was evicted", func(r *finishedRun) bool { return r.Kernel.Shootdowns == 0 }},
	{
		[]string{"os.minor_fault"}, "there was no minor fault",
		func(r *finishedRun) bool { return r.Kernel.MinorFaults+r.Kernel.Traps == 0 },
	},
	{[]string{"os.major_fault"}, "there was no major fault", func(r *finishedRun) bool { return r.Kernel.MajorFaults == 0 }},
	{
		[]string{"swap.*"}, "no page went to or came from swap",
		func(r *finishedRun) bool { return r.Kernel.SwapReads+r.Kernel.SwapWrites == 0 },
	},
}

func drawsAtRandom(tier config.Tier) bool {
	return tier.Leveling == controller.RandomStartGap
}

func (r *finishedRun) usesTLBOrCaches() bool {
	return r.anyRoute(func(route cpu.Route) bool { return route.TLB || route.Caches })
}

func (b bypass) covers(key string) bool {
	return slices.ContainsFunc(b.patterns, func(pattern string) bool {
		matches, _ := path.Match(pattern, key)
		return matches
	})
}

// unusedSettings warns of the keys that the user changed and that all runs bypassed.
func unusedSettings(changed []string, runs []finishedRun) (warnings []string) {
	if c := runs[0].config; c.OS.Enabled && len(c.OS.PageSizes) > 1 && slices.Contains(changed, "os.page_sizes") &&
		!slices.ContainsFunc(runs, func(run finishedRun) bool { return run.policy.Superpages }) {
		warnings = append(warnings, "only the first of os.page_sizes had an effect: the policy makes no superpages; thp and amsqm do")
	}
	for _, b := range bypasses {
		if slices.ContainsFunc(runs, func(run finishedRun) bool { return !b.applies(&run) }) {
			continue
		}
		var keys []string
		changed = slices.DeleteFunc(changed, func(key string) bool {
			if b.covers(key) {
				keys = append(keys, key)
			}
			return b.covers(key)
		})
		if len(keys) > 0 {
			warnings = append(warnings, strings.Join(keys, ", ")+" had no effect: "+b.reason)
		}
	}
	return warnings
}
