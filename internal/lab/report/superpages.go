package report

import (
	"slices"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/metric"
	"github.com/hmsim/hmsim/internal/lab/quantity"
)

func reach(bytes float64) string { return size(uint64(bytes)) }

func (p *Page) superpages(r result) {
	s := r.Superpages
	if s == nil {
		return
	}
	p.table("Superpages", []series{
		{"Reservations", count(s.Reservations)},
		{"  pre-empted", count(s.Preemptions)},
		{"Promotions", count(s.Promotions)},
		{"  pages fetched", count(s.FetchedPages)},
		{"  and then used", count(s.FetchedPagesUsed)},
		{"Demotions", count(s.Demotions)},
		{"Frames in superpages at the end", count(s.FramesInSuperpages)},
		{"Frames reserved but unused", count(s.FramesReservedUnused)},
		{"Fragmentation of the empty frames", optional(s.Fragmentation, percent)},
	})
	if len(r.TLB.ByPageSize) < 2 {
		return
	}
	rows := []series{{"", "instructions", "data", "walks"}}
	for _, misses := range r.TLB.ByPageSize {
		rows = append(rows, series{size(misses.PageBytes), count(misses.InstructionMisses), count(misses.DataMisses), count(misses.Misses)})
	}
	p.table("TLB misses by page size", rows)
}

// superpages sets the TLB misses side by side if any policy made superpages to save some.
func (c *comparison) superpages() {
	if !slices.ContainsFunc(c.results, func(r result) bool { return r.Superpages != nil }) {
		return
	}
	column := func(name string, of func(experiments.SuperpageResult) uint64) series {
		return seriesOf(name, c.results, func(r result) string {
			if r.Superpages == nil {
				return absent
			}
			return count(of(*r.Superpages))
		})
	}
	c.policyTable("TLBs and superpages", slices.Concat(
		c.withChange(metric.Metric{Name: "walks", Quantity: quantity.Count, Of: func(r *result) float64 { return float64(r.TLB.Misses) }}),
		[]series{
			seriesOf("data reach", c.results, func(r result) string { return optional(r.TLB.DataReachBytes, reach) }),
			column("promotions", func(s experiments.SuperpageResult) uint64 { return s.Promotions }),
			column("demotions", func(s experiments.SuperpageResult) uint64 { return s.Demotions }),
			column("pages fetched", func(s experiments.SuperpageResult) uint64 { return s.FetchedPages }),
			column("unused frames", func(s experiments.SuperpageResult) uint64 { return s.FramesReservedUnused }),
		}))
}
