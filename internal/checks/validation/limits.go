package validation

import (
	"math"
	"slices"
)

// This file says what is compared, and how far it may differ. The limits on DDR4
// timing are about as far as Ramulator is from DRAMsim3.

func (r run) synthetic() bool { return r.pattern != "isolated" && r.pattern != "spec" }
func (r run) saturated() bool { return r.variant == "saturated" }

// latency is the median for isolated reads, because the first of them finds its bank closed.
func (r run) latency() Figure {
	if r.pattern == "isolated" {
		return relative(r.cycles(r.tier.ReadLatency.P50), r.theirs.number("read_latency_p50"), 1).within(0)
	}
	return relative(r.cycles(r.tier.ReadLatency.Mean), r.theirs.number("read_latency_mean"), 1)
}

func (r run) finish() Figure {
	return relative(r.cycles(&r.result.TimeNS), r.theirs.number("finish_cycle"), 0)
}

func (r run) rowHits() Figure {
	return inPoints(100**r.tier.RowHitRate, 100*r.theirs.number("row_hit_rate"))
}

func ddr4Timing(runs, ramulator []run) Table {
	return timingTable("DDR4 timing against DRAMsim3", runs, ramulator)
}

// defaultsTable checks the controller of the hybrid preset, which is more like Ramulator's.
func defaultsTable(runs []run) Table {
	return timingTable("DDR4 with the default options against Ramulator 2", runs, nil)
}

// timingTable also accepts a finish between the peer's and that of a second peer.
func timingTable(title string, runs, second []run) Table {
	table := Table{Title: title, Columns: []string{"Read latency, cycles", "Finish, cycles", "Row hits, %"}}
	var specDistance, specTraces float64
	for _, r := range runs {
		latency, finish, rowHits := r.latency(), r.finish(), r.rowHits()
		switch {
		case r.pattern == "spec":
			latency, rowHits = latency.within(20), rowHits.within(5)
			specDistance, specTraces = specDistance+math.Abs(latency.Difference), specTraces+1
		case r.saturated():
			finish = finish.within(5)
			if i := slices.IndexFunc(second, func(other run) bool { return other.trace == r.trace }); i >= 0 {
				finish = finish.orUpTo(second[i].theirs.number("finish_cycle"))
			}
		case r.trace == "mixed_medium":
			latency = latency.within(12)
		case r.synthetic():
			latency = latency.within(5)
		}
		table.add(r.trace, latency, finish, rowHits)
	}
	table.add("SPEC, mean distance", Figure{Difference: specDistance / specTraces, unit: "%", bare: true}.within(10))
	return table
}

func ddr4Energy(runs []run) Table {
	table := Table{
		Title:   "DDR4 energy against DRAMsim3",
		Columns: []string{"Activate", "Read", "Write", "Refresh", "Total, uJ"},
	}
	for _, r := range runs {
		energy := r.tier.Energy
		var figures []Figure
		for i, column := range []string{"activate_nj", "read_nj", "write_nj", "refresh_nj"} {
			part := relative([]float64{energy.Activate, energy.Read, energy.Write, energy.Refresh}[i], r.theirs.number(column), 0)
			part.bare = true
			if r.synthetic() {
				part = part.within(3)
			}
			figures = append(figures, part)
		}
		total := r.totalEnergy()
		if r.synthetic() {
			total = total.within(5)
		}
		table.add(r.trace, append(figures, total)...)
	}
	return table
}

func (r run) totalEnergy() Figure {
	return relative(r.tier.Energy.Total/1e3, r.theirs.number("total_nj")/1e3, 2)
}

func pcmTable(runs []run) Table {
	table := Table{
		Title:   "PCM against NVMain",
		Columns: []string{"Read latency, cycles", "Finish, cycles", "Row hits, %", "Energy, uJ"},
	}
	for _, r := range runs {
		latency, finish := r.latency(), r.finish()
		switch {
		case r.saturated():
			finish = finish.within(10)
		case r.synthetic() && r.pattern != "mixed":
			latency = latency.within(5)
		}
		table.add(r.trace, latency, finish, r.rowHits(), r.totalEnergy())
	}
	return table
}
