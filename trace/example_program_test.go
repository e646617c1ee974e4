package trace_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// A page of fast memory caches ten slow ones, each of which is read 1,000 times.
// Copying a page takes 64 reads.
func ExampleProgram() {
	source := trace.Program("cached", func(a *trace.Allocator) error {
		page := a.PageSize()
		data, cache := a.Allocate(10*page, trace.Slow), a.Allocate(page, trace.Fast)
		cache.Cache(data)
		for offset := units.Bytes(0); offset < data.Size(); offset += page {
			for range 1000 {
				a.Compute(5)
				data.Load(offset, 8)
			}
		}
		cache.Free()
		data.Free()
		return nil
	})

	cfg, err := config.Preset("three-level")
	if err != nil {
		log.Fatal(err)
	}
	cfg.Policy = "manual"
	result, err := experiments.Run(context.Background(), cfg, source)
	if err != nil {
		log.Fatal(err)
	}
	for _, tier := range result.Tiers {
		fmt.Println(tier.Name, tier.LineReadsByCause.Demand, "reads")
	}
	// Output:
	// dram 10000 reads
	// scm1 0 reads
	// scm2 640 reads
}
