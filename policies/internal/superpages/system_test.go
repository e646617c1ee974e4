package superpages_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/checks/runtest"
	"github.com/hmsim/hmsim/trace"
)

func drawPages(t *rapid.T, pages int) trace.Source {
	ref := rapid.Custom(func(t *rapid.T) trace.Ref {
		return pageRef(rapid.IntRange(0, pages-1).Draw(t, "page"), rapid.Bool().Draw(t, "write"))
	})
	return trace.Slice("drawn", trace.Processor, rapid.SliceOfN(ref, 60, 300).Draw(t, "references"))
}

func TestWithOneSizeTheyAreARCAndClock(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		frames := rapid.IntRange(1, 12).Draw(rt, "frames")
		cfg := runtest.FlatTiers(t, fmt.Sprint(frames), runtest.OneSize)
		r, err := experiments.Compare(t.Context(), cfg, []string{"arc", "amsqm:beta=1e18", "clock", "thp"}, drawPages(rt, 3*frames))
		if err != nil {
			rt.Fatal(err)
		}
		for i := 0; i < len(r); i += 2 {
			if plain, got := r[i], r[i+1]; got.PageFaults != plain.PageFaults || got.Swap.Writes != plain.Swap.Writes {
				rt.Fatalf("%s has %d faults and %d writes, and %s %d and %d",
					got.Policy, got.PageFaults, got.Swap.Writes, plain.Policy, plain.PageFaults, plain.Swap.Writes)
			}
		}
	})
}

// The kernel refuses any illegal order, and checks its books at the end.
func TestSuperpagePoliciesStayLegal(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		pick := func(label string, values ...string) string { return rapid.SampledFrom(values).Draw(rt, label) }
		frames := rapid.SliceOfN(rapid.IntRange(1, 20), 1, 3).Draw(rt, "frames")
		// Some tier must hold the largest page.
		frames[rapid.IntRange(0, len(frames)-1).Draw(rt, "roomy tier")] += 7
		settings := strings.Fields(strings.Join([]string{
			pick("sizes", runtest.ThreeSizes, "os.page_sizes=4KiB,8KiB,16KiB,32KiB", "os.page_sizes=4KiB,16KiB", "os.page_sizes=4KiB,8KiB,32KiB"),
			pick("buffering", "", "os.buffering.low=1 os.buffering.high=2"),
			pick("prefetch", "", "os.prefetch.kind=next os.prefetch.degree=2", "os.prefetch.kind=next os.prefetch.insert=victim"),
			pick("TLBs", "", "tlb.enabled=true tlb.data.entries=4"),
		}, " "))
		specs := []string{"thp", "amsqm", "amsqm:threshold=" + pick("threshold", "0", "1") + ",gamma=" + pick("gamma", "0", "0.5")}
		if len(frames) > 1 {
			specs = append(specs, "thp:placement=cascade")
		}
		cfg := runtest.FlatTiers(t, strings.ReplaceAll(strings.Trim(fmt.Sprint(frames), "[]"), " ", "+"), settings...)
		if _, err := experiments.Compare(t.Context(), cfg, specs, drawPages(rt, 3*slices.Max(frames))); err != nil {
			rt.Fatal(err)
		}
	})
}

func TestSuperpagesCoverALoopOver8MiB(t *testing.T) {
	references := uint64(1_000_000)
	if testing.Short() {
		references /= 2
	}
	for _, workload := range []string{"loop:pages=2048", "loop:pages=2048,writes=0"} {
		t.Run(workload, func(t *testing.T) {
			t.Parallel()
			// Caches do not affect the TLBs, and take most of the host's time.
			cfg := runtest.Preset(t, "superpage", fmt.Sprint("trace.workload=", workload, ",refs=", references),
				"caches.enabled=false", "tiers.dram.device=flat-dram")
			results := runtest.Compare(t, cfg, []string{"arc", "amsqm", "thp"})
			if misses := results[0].TLB.Misses; misses < references*99/100 {
				t.Errorf("arc misses only %d times", misses)
			}
			for _, r := range results[1:] {
				if r.TLB.Misses*20 >= results[0].TLB.Misses {
					t.Errorf("%s misses %d times, and arc %d", r.Policy, r.TLB.Misses, results[0].TLB.Misses)
				}
			}
		})
	}
}

// The loop uses one page in each 256 KiB, so no reservation ever fills.
func TestUnfilledReservationsDoNotCrowdPagesOut(t *testing.T) {
	const used = 200
	for _, c := range []struct {
		frames string
		most   uint64
	}{{"267", used}, {"100+167", used}, {"200", 2 * used}} {
		for _, sizes := range []string{runtest.PaperSizes, "os.page_sizes=4KiB,256KiB"} {
			cfg := runtest.FlatTiers(t, c.frames, sizes, fmt.Sprintf("trace.workload=loop:pages=%d,stride=256KiB,refs=%d", 64*used, 20*used))
			for _, r := range runtest.Compare(t, cfg, []string{"amsqm", "thp"}) {
				if r.PageFaults > c.most {
					t.Errorf("%s faults %d times on %d pages in %s frames, with %s", r.Policy, r.PageFaults, used, c.frames, sizes)
				}
			}
		}
	}
}

func TestHugePagesInMemoryThatIsNoMultipleOfThem(t *testing.T) {
	// The two tiers have room for 1 and 2 pages of 2 MiB.
	cfg := runtest.FlatTiers(t, "700+1100", "os.page_sizes=4KiB,2MiB", "trace.workload=loop:pages=1536,refs=5000,writes=0")
	for _, r := range runtest.Compare(t, cfg, []string{"amsqm", "thp", "thp:placement=cascade"}) {
		if r.Superpages.Promotions == 0 || r.PageFaults > 1536 {
			t.Errorf("%s: %d faults and %+v", r.Policy, r.PageFaults, r.Superpages)
		}
	}
}

func TestAGigabyteIsPreemptedInto2MiBPages(t *testing.T) {
	// One GiB is reserved for the first 2 MiB, which then fills; the next fault needs its frames.
	refs := make([]trace.Ref, 513)
	for i := range 512 {
		refs[i] = pageRef(i, false)
	}
	refs[512] = pageRef(1<<18, false)
	cfg := runtest.FlatTiers(t, "262144", "os.page_sizes=4KiB,2MiB,1GiB")
	for _, r := range runtest.Compare(t, cfg, []string{"amsqm", "thp"}, trace.Slice("far apart", trace.Processor, refs)) {
		if s := r.Superpages; s.Reservations != 2 || s.Preemptions != 1 || s.Promotions != 1 || r.PageFaults != 513 {
			t.Errorf("%s: %d faults and %+v", r.Policy, r.PageFaults, s)
		}
	}
}

func TestACascadePaysForEveryPageOfASuperpage(t *testing.T) {
	cfg := runtest.FlatTiers(t, "64+192", runtest.PaperSizes, "trace.workload=loop:pages=256,refs=256")
	if r := runtest.Compare(t, cfg, []string{"thp:placement=cascade"})[0]; r.Tiers[1].MovesIn != 192 || r.Superpages.Promotions != 4 || r.Superpages.Demotions != 0 {
		t.Errorf("%d pages move down, with %+v; want 3 of 4 superpages of 64 pages", r.Tiers[1].MovesIn, r.Superpages)
	}
}
