package cpu_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/cpu"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func TestLookupsAddUpFromLevelToLevel(t *testing.T) {
	timeOf := func(lines ...int) units.Time {
		r := newRig(t).withCaches()
		r.setup.Core.Window = 1
		return r.run(each(trace.Load, lines...)...)
	}
	filled := []int{0, 1, 2, 3, 4, 5, 6, 7}
	for line, want := range map[int]units.Time{7: 1 * ns, 4: (1 + 2) * ns, 0: (1 + 2 + 4) * ns, 8: (1+2+4)*ns + latency} {
		if got := timeOf(append(filled, line)...) - timeOf(filled...) - ns; got != want {
			t.Errorf("line %d takes %v, want %v", line, got, want)
		}
	}
}

func TestALoadWaitsForTheLineThatAStoreMissed(t *testing.T) {
	r := newRig(t).withCaches()
	expect(r, "time", r.run(slices.Concat(each(trace.Store, 0), each(trace.Load, 0))...), ns+(1+2+4)*ns+latency)
	expect(r, "requests", len(r.requests), 1)
}

func TestADirtyLineReachesMemoryOnlyFromTheLastLevel(t *testing.T) {
	// Line 0 leaves the first level for line 2, the second for line 6, and the last for line 14.
	for loads, want := range map[int]int{13: 0, 14: 1} {
		r, refs := newRig(t).withCaches(), each(trace.Store, 0)
		for line := range loads {
			refs = append(refs, each(trace.Load, 1+line)...)
		}
		r.run(refs...)
		expect(r, "write-backs", r.count(true, memory.Writeback), want)
		expect(r, "dirty lines left", r.counts.Caches.DirtyLines, uint64(1-want))
	}
}

// Under LRU a line hits if fewer other lines of its set than there are ways came since its last use (Mattson et al., 1970).
func TestMissesFollowFromStackDistances(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sets, ways := 1<<rapid.IntRange(0, 2).Draw(t, "set bits"), rapid.IntRange(1, 4).Draw(t, "ways")
		lines := rapid.SliceOfN(rapid.IntRange(0, 24), 1, 200).Draw(t, "lines")
		var want uint64
		for i, line := range lines {
			since, seen := map[int]bool{}, false
			for j := i - 1; j >= 0 && !seen; j-- {
				if seen = lines[j] == line; !seen && lines[j]%sets == line%sets {
					since[lines[j]] = true
				}
			}
			if !seen || len(since) >= ways {
				want++
			}
		}
		r := newRig(t).withCaches()
		r.setup.Caches.L1D = config.Cache{Size: units.Bytes(sets*ways) * units.LineSize, Ways: ways}
		r.run(each(trace.Load, lines...)...)
		expect(r, "misses", r.counts.Caches.L1D.Misses, want)
	})
}

func TestAFilterGivesWhatTheCoreSendsToMemory(t *testing.T) {
	type transfer struct {
		address uint64
		write   bool
	}
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(t).withCaches()
		filter := cpu.NewFilter(cpu.Chip{Caches: r.setup.Caches, PageSize: 4 * units.KiB}, false)
		var refs, filtered []trace.Ref
		for _, line := range rapid.SliceOfN(rapid.IntRange(0, 30), 1, 200).Draw(t, "lines") {
			refs = append(refs, each(rapid.SampledFrom([]trace.Kind{trace.Load, trace.Store, trace.Modify, trace.Fetch}).Draw(t, "kind"), line)...)
			filtered = filter.Append(filtered, &refs[len(refs)-1])
		}
		r.run(refs...)

		var got, want []transfer
		filter.Unload(&filtered[len(filtered)-1])
		var instructions uint64
		for _, ref := range filtered {
			got, instructions = append(got, transfer{uint64(ref.Address), ref.Kind.Writes()}), instructions+ref.Instructions
		}
		for _, request := range r.requests {
			want = append(want, transfer{uint64(request.Address), request.Write})
		}
		if !slices.Equal(got, want) {
			t.Errorf("the filter gives %v, and the core %v", got, want)
		}
		expect(r, "instructions", instructions, uint64(len(refs)))
	})
}
