package experiments

import (
	"fmt"
	"slices"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/cpu"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/system"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// noticeableShare is the ratio of lines written to lines left dirty below which the latter deserve a note.
const noticeableShare = 10

// notes says what a reader must know to interpret the numbers.
func (r *finishedRun) notes() []string {
	c, notes := r.config, []string{}
	timed := r.anyRoute(func(route cpu.Route) bool { return route.Timed })
	noteIf := func(condition bool, note string) {
		if condition {
			notes = append(notes, note)
		}
	}
	noteIf(r.byDefault, "No trace or workload was given, so this is the built-in workload "+defaultWorkload+".")
	for i, skipped := range r.skipped {
		noteIf(skipped > 0, fmt.Sprintf("%d bad lines of %s were skipped.", skipped, r.traces[i].Name))
	}
	noteIf(slices.Contains(r.cut, true), fmt.Sprintf("The limit of %d references ended the run before the end of the trace.", c.Trace.Limit))
	noteIf(c.Caches.Enabled && r.hasLevel(trace.Filtered),
		"The trace has been through caches already, so it bypassed ours. Only page-table walks use them.")
	keepsHits := r.anyRoute(func(route cpu.Route) bool { return route.KeepsHits })
	noteIf(keepsHits && r.Kernel.Migrations > r.Kernel.ColdFaults,
		"Many pages moved, and a filtered trace lacks the further cache misses that this causes. "+
			"The whole trace may take a tenth longer and give a lifetime a fifth shorter.")
	noteIf(keepsHits && r.Kernel.Evictions > 0,
		"Pages were evicted, but a filtered trace shows only some uses of a page that is in the caches. The whole trace may fault more or less often.")
	noteIf(r.Replayed.Total().Wrapped > 0,
		fmt.Sprintf("%d references lay beyond the capacity and wrapped around, so they may alias others.", r.Replayed.Total().Wrapped))
	noteIf(r.firstTouchesDominate(), "Loading pages on their first touch makes up most of the line writes, and so colours time, "+
		"energy and lifetime. A warm-up (--warmup) leaves it out.")
	noteIf((c.Caches.Enabled || c.TLB.Enabled) && r.hasLevel(trace.Block), "A block trace bypasses the TLBs and the caches.")
	noteIf(!c.Core.Enabled && !timed, "With no core and no time stamps, requests were offered as fast as the controller took them.")
	noteIf(timed && 2*r.MeanSpent(timeline.Idle) > r.Span.Nanoseconds(),
		"Most of the time went in waiting for time stamps, counted from 0. With trace.timestamps = false the trace replays back to back.")
	noteIf(r.UsedTimer && r.Kernel.Ticks == 0,
		fmt.Sprintf("The policy's timer never fired: the run is shorter than os.tick (%v).", c.OS.Tick))
	noteIf(100*r.Kernel.EvictedInFlight > r.Kernel.MinorFaults+r.Kernel.MajorFaults, fmt.Sprintf(
		"The policy evicted %d pages that were still being loaded; each served one reference. A real kernel would have chosen other victims.",
		r.Kernel.EvictedInFlight))
	noteIf(r.policy.ReadBit, "The policy uses a page-table bit that only reads set, which real processors lack.")
	noteIf(r.Kernel.SwapReads+r.Kernel.SwapWrites > 0 && r.SwapEnergy == 0,
		"The swap device "+c.Swap.Device+" has no energy figures, so the energy is that of the memory alone.")
	if caches := r.Replayed.Caches; r.anyRoute(func(route cpu.Route) bool { return route.Caches }) {
		written := r.linesWritten()
		noteIf(caches.DirtyLines*noticeableShare > written, fmt.Sprintf(
			"%d dirty lines were still in the caches at the end, against %d lines written to memory; they cost no energy or wear.",
			caches.DirtyLines, written))
	}
	if cache := r.dramCacheResult(); cache != nil {
		written := r.Tiers[1].Writes.Lines.Total()
		noteIf(cache.DirtyLinesAtEnd*noticeableShare > written, fmt.Sprintf(
			"%d dirty lines were still in the DRAM cache at the end, against %d lines written behind it; they cost no wear.",
			cache.DirtyLinesAtEnd, written))
	}
	for _, tier := range c.Tiers {
		device := c.Devices[tier.Device]
		noteIf(device.Wears() && tier.Levels() && device.Kind == devices.NVM && device.Cells.WritePolicy != devices.WriteThrough,
			"The projected lifetime of "+tier.Name+" is rough: what its row buffers merge changes as levelling moves the lines.")
	}
	return append(append(notes, r.PolicyNotes...), r.dramCacheNotes()...)
}

func (r *finishedRun) linesWritten() (lines uint64) {
	for _, tier := range r.Tiers {
		lines += tier.Writes.Lines.Total() - tier.Writes.Lines[memory.Cache] - tier.Writes.Lines[memory.GapMove]
	}
	return lines
}

func (r *finishedRun) firstTouchesDominate() bool {
	return 2*r.Kernel.ColdFaults*uint64(system.PageSize(r.config)/units.LineSize) > r.linesWritten()
}
