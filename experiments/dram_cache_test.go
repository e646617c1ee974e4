package experiments_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// cacheSize is three sets of 1 KiB, so the sets are no power of two.
const cacheSize = 3072

// flatCache takes one reference at a time. DRAM takes 50 ns a line; PCM 100 ns to read and 1000 ns to write.
func flatCache(t tester, settings ...string) config.Config {
	return with(t, system(t, "page-cache", "os.enabled=false", "dram_cache.enabled=true",
		fmt.Sprintf("tiers.dram.size=%dB", cacheSize), "tiers.pcm.size=1MiB"), settings...)
}

func linesAt(kind trace.Kind, address units.Address, lines uint32) trace.Ref {
	return trace.Ref{Kind: kind, Address: address, Size: 64 * lines}
}

func blockRequests(refs ...trace.Ref) trace.Source { return trace.Slice("requests", trace.Block, refs) }

// cacheTraffic is the lines read from and written to the cache, and then the same behind it.
type cacheTraffic [4]uint64

func trafficOf(r experiments.Result) cacheTraffic {
	dram, pcm := r.Tiers[0], r.Tiers[1]
	return cacheTraffic{dram.LineReads + dram.ForwardedReads, dram.LineWrites, pcm.LineReads + pcm.ForwardedReads, pcm.LineWrites}
}

func expectCache(t tester, r experiments.Result, counts experiments.DRAMCacheResult, traffic cacheTraffic) {
	t.Helper()
	got := *r.DRAMCache
	if got.HitRate = nil; got != counts || trafficOf(r) != traffic {
		t.Errorf("counts %+v and traffic %v, want %+v and %v", got, trafficOf(r), counts, traffic)
	}
}

func TestTwoAddressesOneCacheSizeApart(t *testing.T) {
	const n = 100
	type counts = experiments.DRAMCacheResult
	for _, c := range []struct {
		kind    trace.Kind
		ways    string
		counts  counts
		traffic cacheTraffic
		flatNS  float64
	}{
		// A tag check and a read of PCM each; only the last fill adds to the time.
		{trace.Load, "1", counts{ReadMisses: n}, cacheTraffic{n, n, n, 0}, n*150 + 50},
		{trace.Load, "2", counts{ReadMisses: 2, ReadHits: n - 2}, cacheTraffic{2 * n, 2, 2, 0}, 2*150 + (n-2)*50},
		// A tag check and a write each; the last write-back starts after the last check.
		{trace.Store, "1", counts{WriteMisses: n, Writebacks: n - 1, DirtyLinesAtEnd: 1}, cacheTraffic{n, n, 0, n - 1}, n*100 - 50 + 1000},
		{trace.Store, "2", counts{WriteMisses: 2, WriteHits: n - 2, DirtyLinesAtEnd: 2}, cacheTraffic{2 * n, n, 0, 0}, n * 100},
	} {
		refs := blockRequests(slices.Repeat([]trace.Ref{linesAt(c.kind, 64, 1), linesAt(c.kind, 64+cacheSize, 1)}, n/2)...)
		cfg := flatCache(t, "dram_cache.ways="+c.ways)
		flat := simulate(t, cfg, refs)
		expectCache(t, flat, c.counts, c.traffic)
		expect(t, "time", flat.TimeNS, c.flatNS)
		expect(t, "hit rate", *flat.DRAMCache.HitRate, float64(c.counts.ReadHits+c.counts.WriteHits)/n)
		expect(t, "wear", flat.Tiers[1].Wear.ByCause.Cache, c.traffic[3])
		banked := with(t, cfg, "core.enabled=false", "tiers.dram.device=ddr4-2400", "tiers.pcm.device=pcm-lee09-through")
		expectCache(t, simulate(t, banked, refs), c.counts, c.traffic)
	}
}

func TestBlocksOfSeveralLines(t *testing.T) {
	type counts = experiments.DRAMCacheResult
	for name, c := range map[string]struct {
		refs          []trace.Ref
		counts        counts
		traffic       cacheTraffic
		waited, total float64
	}{
		// The fill of 4 lines follows the fetch of the other 3.
		"a read waits only for its own line": {
			[]trace.Ref{linesAt(trace.Load, 0, 1)}, counts{ReadMisses: 1}, cacheTraffic{1, 4, 4, 0}, 50 + 100, 50 + 300 + 200,
		},
		"a hit waits for the fill to begin": {
			[]trace.Ref{linesAt(trace.Load, 0, 1), linesAt(trace.Load, 64, 3)},
			counts{ReadMisses: 1, ReadHits: 1}, cacheTraffic{4, 4, 4, 0}, 350 + 150, 350 + 200,
		},
		"a write of a whole block fetches nothing": {
			[]trace.Ref{linesAt(trace.Store, 0, 4)}, counts{WriteMisses: 1, DirtyLinesAtEnd: 4}, cacheTraffic{1, 4, 0, 0}, 250, 250,
		},
		"a write of a part fetches the rest": {
			[]trace.Ref{linesAt(trace.Store, 0, 1)}, counts{WriteMisses: 1, DirtyLinesAtEnd: 1}, cacheTraffic{1, 4, 3, 0}, 100, 50 + 300 + 150,
		},
		// The first lookup ends at 50 + 200. Then come a check, and the victim's two lines before the four new ones.
		"only dirty lines are written back": {
			[]trace.Ref{linesAt(trace.Store, 128, 2), linesAt(trace.Store, cacheSize, 4)},
			counts{WriteMisses: 2, Writebacks: 1, DirtyLinesAtEnd: 4}, cacheTraffic{4, 8, 2, 2}, 250 + 50 + 100 + 200, 250 + 50 + 100 + 2000,
		},
		"the blocks of a request follow each other": {
			[]trace.Ref{linesAt(trace.Store, 0, 12)}, counts{WriteMisses: 3, DirtyLinesAtEnd: 12}, cacheTraffic{3, 12, 0, 0}, 750, 750,
		},
	} {
		t.Run(name, func(t *testing.T) {
			result := simulate(t, flatCache(t, "dram_cache.block_size=256B"), blockRequests(c.refs...))
			expectCache(t, result, c.counts, c.traffic)
			expectTimes(t, result, experiments.TimeByCause{Memory: c.waited, Drain: c.total - c.waited})
		})
	}
}

func TestAFullDRAMCacheHoldsRequestsBack(t *testing.T) {
	var refs []trace.Ref
	for line := range units.Address(640) {
		refs = append(refs, linesAt(trace.Load, 64*line, 1))
	}
	// Ten rounds of 64 misses, of which the last is admitted when the ninth ends.
	result := simulate(t, flatCache(t, "core.enabled=false", "tiers.dram.size=64KiB"), blockRequests(refs...))
	expectTimes(t, result, experiments.TimeByCause{Memory: 9 * 150, Drain: 150 + 50})
}

func TestAWarmUpKeepsTheBlocks(t *testing.T) {
	refs := blockRequests(linesAt(trace.Store, 0, 1), linesAt(trace.Load, 0, 1))
	expectCache(t, simulate(t, flatCache(t, "trace.warmup=1"), refs), experiments.DRAMCacheResult{ReadHits: 1, DirtyLinesAtEnd: 1}, cacheTraffic{1})
}

func TestTheDRAMCacheAgreesWithListsOfBlocks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sets, ways := rapid.Uint64Range(1, 5).Draw(t, "sets"), rapid.Uint64Range(1, 4).Draw(t, "ways")
		size := uint64(1) << rapid.IntRange(0, 7).Draw(t, "order of a block")
		d := &drawer{T: t}
		d.set("tiers.dram.device", "flat-dram", "ddr4-2400")
		d.set("tiers.pcm.device", "flat-pcm", "pcm-lee09-through")
		cfg := flatCache(t, append(d.settings, "core.enabled=false", fmt.Sprint("dram_cache.ways=", ways),
			fmt.Sprintf("dram_cache.block_size=%dB", 64*size), fmt.Sprintf("tiers.dram.size=%dB", 64*size*ways*sets))...)

		var refs []trace.Ref
		var want experiments.DRAMCacheResult
		var traffic cacheTraffic
		held, dirty := map[uint64][]uint64{}, map[uint64]bool{}
		for range rapid.IntRange(1, 100).Draw(t, "requests") {
			block, first := rapid.Uint64Range(0, 24).Draw(t, "block"), rapid.Uint64Range(0, size-1).Draw(t, "first")
			lines, write := rapid.Uint64Range(1, size-first).Draw(t, "lines"), rapid.Bool().Draw(t, "write")
			set := held[block%sets]
			hit := slices.Contains(set, block)
			if set = append(slices.DeleteFunc(set, func(b uint64) bool { return b == block }), block); uint64(len(set)) > ways {
				before := traffic[3]
				for line := range size {
					if dirty[set[0]*size+line] {
						if traffic[3]++; line != first {
							traffic[0]++
						}
					}
					delete(dirty, set[0]*size+line)
				}
				want.Writebacks, set = want.Writebacks+min(1, traffic[3]-before), set[1:]
			}
			held[block%sets], traffic[0] = set, traffic[0]+ways
			switch {
			case hit && write:
				want.WriteHits, traffic[1] = want.WriteHits+1, traffic[1]+lines
			case hit:
				want.ReadHits, traffic[0] = want.ReadHits+1, traffic[0]+lines-1
			case write:
				want.WriteMisses, traffic[1], traffic[2] = want.WriteMisses+1, traffic[1]+size, traffic[2]+size-lines
			default:
				want.ReadMisses, traffic[1], traffic[2] = want.ReadMisses+1, traffic[1]+size, traffic[2]+size
			}
			ref := linesAt(trace.Load, units.Address(64*(block*size+first)), uint32(lines))
			for line := first; write && line < first+lines; line++ {
				ref.Kind, dirty[block*size+line] = trace.Store, true
			}
			refs = append(refs, ref)
		}
		want.DirtyLinesAtEnd = uint64(len(dirty))
		expectCache(t, simulate(t, cfg, trace.Slice("requests", trace.Filtered, refs)), want, traffic)
	})
}

func TestRandomSystemsWithADRAMCache(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cfg, traces := with(t, drawSystem(t), "policy="+drawPolicy(t)), []trace.Source{drawTrace(t)}
		if len(cfg.Tiers) < 2 {
			cfg = with(t, cfg, "tiers.pcm.size=3pages", "tiers.pcm.device=pcm-lee09-through")
		}
		if rapid.Bool().Draw(t, "several processes") {
			cfg, traces = drawProcesses(t, cfg)
		}
		d := &drawer{T: t}
		d.set("dram_cache.block_size", "64B", "256B", "1KiB")
		d.set("dram_cache.ways", "1", "3", "4")
		cfg = with(t, cfg, append(d.settings, "dram_cache.enabled=true")...)
		// The OS cannot put a page in the cache.
		if cfg.Tiers[0].Pin = nil; cfg.OS.Prefetch.Tier != "" {
			cfg.OS.Prefetch.Tier = cfg.Tiers[1].Name
		}
		result := tryRandomRun(t, cfg, traces...)

		cache, behind, lines := result.Tiers[0], result.Tiers[1], uint64(cfg.OS.PageSizes[0]/64)
		expect(t, "frames, pages and hits of the cache", cache.Frames+cache.FramesUsed+cache.Fills+cache.MovesIn+cache.ReadHits+cache.WriteHits, 0)
		expect(t, "lines filled", cache.LineWritesByCause.Fill, behind.Fills*lines)
		expect(t, "lines moved in", cache.LineWritesByCause.Migration, behind.MovesIn*lines)
		expect(t, "writes behind the cache", behind.LineWrites, behind.LineWritesByCause.Cache+behind.LineWritesByCause.Leveling)
		expect(t, "time by cause", totalTime(result.TimeByCause), result.TimeNS)

		for i := range traces {
			traces[i] = oneByOne{traces[i]}
		}
		first, _ := json.Marshal(result)
		again, err := json.Marshal(simulate(t, cfg, traces...))
		if err != nil || !bytes.Equal(first, again) {
			t.Errorf("a second run, in smaller batches, differs (%v):\n%s\n%s", err, first, again)
		}
	})
}

func TestTheOSSeesOnlyTheTiersBehindTheCache(t *testing.T) {
	cfg := system(t, "page-cache", "dram_cache.enabled=true", "policy=manual", "tiers.dram.size=8pages", "tiers.pcm.size=2pages",
		"tiers.far.size=3pages", "tiers.far.device=flat-pcm", "tiers.far.pin=0x1000-0x1fff", "tiers.pcm.pin=0x2000-0x2fff")
	var last experiments.Step
	runner := experiments.Runner{Step: func(step experiments.Step) error { last = step; return nil }}
	result, err := runner.Run(t.Context(), cfg, program(load(page(1)), load(page(2)), load(page(1)), store(page(2)), store(page(2))))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for i, tier := range result.Tiers {
		text := fmt.Sprint(tier.Name, " ", tier.Frames, last.Tiers[i].Capacity, tier.Fills, tier.ReadHits, tier.WriteHits)
		for _, frame := range last.Tiers[i].Frames {
			text += fmt.Sprint(" page ", frame.Page.Number)
		}
		got = append(got, text)
	}
	if want := []string{"dram 0 0 0 0 0", "pcm 2 2 1 0 2 page 2", "far 3 3 1 1 0 page 1"}; !slices.Equal(got, want) {
		t.Errorf("the tiers are %q, want %q", got, want)
	}
	expect(t, "lookups of the fill and the read of page 2", result.DRAMCache.WriteMisses+result.DRAMCache.ReadHits, 64+1)
	expect(t, "lines written to the third tier", result.Tiers[2].LineWrites, 64)
}

func TestDRAMCachesThatCannotBe(t *testing.T) {
	hybrid := system(t, "hybrid", "dram_cache.enabled=true")
	for want, cfg := range map[string]config.Config{
		"too small for one set":  flatCache(t, "dram_cache.block_size=2KiB", "dram_cache.ways=2"),
		"tiers.dram.pin: dram_c": with(t, hybrid, "tiers.dram.pin=0x0-0xfff"),
		"os.prefetch.tier: dram": with(t, hybrid, "os.prefetch.kind=next", "os.prefetch.tier=dram"),
		// The trace's addresses leave out the cache.
		"1MiB": flatCache(t),
	} {
		_, err := experiments.Run(t.Context(), cfg, blockRequests(linesAt(trace.Load, 1<<20, 1)))
		if !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestADRAMCacheAllocatesNothingPerRequest(t *testing.T) {
	cfg := system(t, "hybrid", "dram_cache.enabled=true", "dram_cache.ways=2", "caches.enabled=false", "tiers.pcm.size=100%")
	const references = 20_480
	var before, after runtime.MemStats
	// The wear counters grow until every line has been written back.
	steadyState(t, with(t, cfg, "tiers.pcm.device=ddr4-2400"), "zipf:pages=64", references, references,
		func() { runtime.ReadMemStats(&before) }, func() { runtime.ReadMemStats(&after) })
	if allocations := after.Mallocs - before.Mallocs; allocations > references/500 {
		t.Errorf("%d allocations in %d references", allocations, references)
	}
}

func TestAHugeDRAMCacheCostsOnlyTheBlocksTouched(t *testing.T) {
	var before, after runtime.MemStats
	cfg := flatCache(t, "tiers.dram.size=16TiB", "tiers.pcm.size=64TiB", "dram_cache.ways=64")
	runtime.ReadMemStats(&before)
	result := simulate(t, cfg, blockRequests(linesAt(trace.Store, 63<<40, 1), linesAt(trace.Load, 63<<40, 1)))
	runtime.ReadMemStats(&after)
	expect(t, "hits", result.DRAMCache.ReadHits, 1)
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 16<<20 {
		t.Errorf("the run allocated %d bytes", grown)
	}
}
