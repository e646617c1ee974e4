package experiments_test

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

func TestClearingRIsChargedOrLetsReferencesGoUnseen(t *testing.T) {
	for _, test := range []struct {
		mode                 string
		seen                 []bool
		walks, invalidations uint64
	}{{"eager", []bool{true, true, true}, 3, 3}, {"lazy", []bool{true, false, false}, 1, 0}} {
		var seen []bool
		clearer := script{tick: func(m policies.Memory, _ uint64) { seen = append(seen, m.ClearReferenced(0)) }}
		got := simulate(t, serial(t, clearer.setting(), "os.tick=1refs", "os.clear_referenced="+test.mode), program(load(0), load(0), load(0)))
		if !slices.Equal(seen, test.seen) {
			t.Errorf("%s: the policy saw R as %v, want %v", test.mode, seen, test.seen)
		}
		expect(t, test.mode+": walks", got.TLB.Misses, test.walks)
		expect(t, test.mode+": invalidations", got.TLB.Invalidations, test.invalidations)
		expect(t, test.mode+": time", got.TimeByCause.Policy, float64(test.invalidations)*100)
	}
}

func TestTheFirstStoreThroughAnEntrySetsM(t *testing.T) {
	var seen []bool
	clearer := script{tick: func(m policies.Memory, _ uint64) { seen = append(seen, m.ClearModified(0)) }}
	got := simulate(t, serial(t, clearer.setting(), "os.tick=1refs", "os.clear_referenced=lazy"), program(load(0), store(0), load(0), store(0)))
	if want := []bool{false, true, false, true}; !slices.Equal(seen, want) {
		t.Errorf("the policy saw M as %v, want %v", seen, want)
	}
	// Setting M through a cached entry is no miss; clearing it always invalidates.
	expect(t, "walks", got.TLB.Misses, 2)
}

func TestClearingMLosesNoData(t *testing.T) {
	forgetful := script{tick: onTick(1, func(m policies.Memory) {
		m.ClearModified(0)
		if m.Modified(0) || !m.Dirty(0) {
			t.Error("the page should be dirty with M clear")
		}
		m.Move(0, 1)
		m.Evict(0)
	})}
	got := simulate(t, serial(t, forgetful.setting(), "os.tick=1refs"), program(store(0)))
	expect(t, "swap writes", got.Swap.Writes, 1)
}

func TestTicksDuringAFaultComeBeforeItsReference(t *testing.T) {
	var periods []uint64
	var sawR []bool
	watcher := script{tick: func(m policies.Memory, n uint64) {
		periods, sawR = append(periods, n), append(sawR, m.ClearReferenced(0))
	}}
	// Each fault waits a little over 10 ms for the disk.
	got := simulate(t, system(t, "page-cache", watcher.setting(), "tiers.dram.size=2pages", "os.tick=1ms"), program(load(page(0)), load(page(1))))
	if !slices.Equal(periods, []uint64{10, 10}) || !slices.Equal(sawR, []bool{false, true}) {
		t.Errorf("ticks of %v periods saw R of the first page as %v", periods, sawR)
	}
	expect(t, "ticks", got.Ticks, 20)
}

func TestATimerThatNeverFiresIsNoted(t *testing.T) {
	got := simulate(t, serial(t, script{}.setting()), program(load(0)))
	if !strings.Contains(strings.Join(got.Notes, "\n"), "timer never fired") {
		t.Errorf("the notes are %q", got.Notes)
	}
}

func TestATrapFiresOnceAndCostsAMinorFault(t *testing.T) {
	for trap, want := range map[policies.Trap]policies.Access{policies.TrapWrites: {Write: true}, policies.TrapAll: {}} {
		for _, tlb := range []string{"true", "false"} {
			var fired []policies.Access
			trapper := script{
				placed:  func(m policies.Memory, f policies.Fault) { m.Trap(f.Page, trap) },
				trapped: func(m policies.Memory, a policies.Access) { fired = append(fired, a); m.Move(a.Page, 1) },
			}
			got := simulate(t, serial(t, trapper.setting(), "tlb.enabled="+tlb), program(load(0), load(0), store(0), store(0)))
			if !slices.Equal(fired, []policies.Access{want}) {
				t.Errorf("trap %d fired on %+v", trap, fired)
			}
			expect(t, "traps", got.Traps, 1)
			expect(t, "page faults", got.PageFaults, 1)
			expect(t, "time", got.TimeByCause.Policy, 1000+100*float64(got.TLB.Invalidations))
			expect(t, "writes that landed after the move", got.Tiers[1].WriteHits, 2)
		}
	}
}

func TestASamplerSeesOneAccessToMemoryInN(t *testing.T) {
	var samples []policies.Access
	sampler := script{period: 2, sample: func(_ policies.Memory, a policies.Access) { samples = append(samples, a) }}
	refs := program(load(page(0)), store(page(1)), load(page(1)), load(page(0)), load(page(0)))
	simulate(t, serial(t, sampler.setting(), "caches.enabled=false"), refs)
	if want := []policies.Access{{Page: 1, Write: true}, {Page: 0}}; !slices.Equal(samples, want) {
		t.Errorf("without caches the samples are %+v, want %+v", samples, want)
	}
	samples = nil
	simulate(t, serial(t, sampler.setting()), refs)
	if want := []policies.Access{{Page: 1}}; !slices.Equal(samples, want) {
		t.Errorf("with caches the samples are %+v, want %+v", samples, want)
	}
}

func TestPagesOfFullTiersChangePlacesOneCopyAtATime(t *testing.T) {
	exchange := script{tick: onTick(3, func(m policies.Memory) {
		m.Lift(0)
		m.Move(1, 0)
		m.Move(0, 1)
	})}
	cfg := serial(t, exchange.setting(), "os.tick=1refs", "os.migration=0", "tlb.enabled=false", "caches.enabled=false",
		"tiers.dram.size=1pages", "tiers.pcm.size=1pages", "trace.warmup=2")
	got := simulate(t, cfg, program(load(page(0)), load(page(1)), load(page(0))))
	expectTimes(t, got, experiments.TimeByCause{Compute: 1, Memory: dramNS, Drain: linesPerPage * (2*dramNS + pcmReadNS + pcmWriteNS)})
	expect(t, "migrations", got.Migrations, 2)
}

func TestVolumesAreAddressSpacesOfTheirOwn(t *testing.T) {
	got := simulate(t, system(t, "paging", "tiers.dram.size=4pages"),
		trace.Slice("disks", trace.Block, []trace.Ref{{Size: 1}, {Size: 1, Volume: 1}, {Size: 1}}))
	expect(t, "faults", got.PageFaults, 2)
}

func TestAnIllegalRequestNamesThePolicyAndThePage(t *testing.T) {
	at := func(do func(policies.Memory)) script { return script{tick: onTick(3, do)} }
	for want, s := range map[string]script{
		"evict page 0 (address 0x7000), but it is not in memory": at(func(m policies.Memory) { m.Evict(0); m.Evict(0) }),
		"read R of page 99, but it is not in memory":             at(func(m policies.Memory) { m.Referenced(99) }),
		"move page 2 (address 0x9000), but tier dram has no":     at(func(m policies.Memory) { m.Move(2, 0) }),
		"move page 0 (address 0x7000), but it is in tier dram":   at(func(m policies.Memory) { m.Move(0, 0) }),
		"move page 0 (address 0x7000), but tier 2 does not":      at(func(m policies.Memory) { m.Move(0, 2) }),
		"lifted page 1 (address 0x8000), and neither":            at(func(m policies.Memory) { m.Lift(1) }),
		"lift page 1 (address 0x8000), but it is lifted":         at(func(m policies.Memory) { m.Lift(1); m.Lift(1) }),
		"page 0 (address 0x7000), but the policy declares":       at(func(m policies.Memory) { m.NextUse(0) }),
		"read bit of page 0 (address 0x7000), but its":           at(func(m policies.Memory) { m.ClearRead(0) }),
		"tier -1, which does not exist":                          at(func(m policies.Memory) { m.Free(policies.NoTier) }),
		"place page 2 (address 0x9000), but tier dram has no":    {place: func(policies.Memory, policies.Fault) policies.TierID { return 0 }},
		"evict page 0 (address 0x7000), but a reference to it": {
			placed:  func(m policies.Memory, f policies.Fault) { m.Trap(f.Page, policies.TrapAll) },
			trapped: func(m policies.Memory, a policies.Access) { m.Evict(a.Page) },
		},
	} {
		_, err := experiments.Run(t.Context(), serial(t, s.setting(), "os.tick=1refs"),
			program(load(page(7)), load(page(8)), load(page(9)), load(page(7))))
		if err == nil || !strings.HasPrefix(err.Error(), "policy "+scriptPolicy) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want the policy's name and %q", err, want)
		}
		if errors.Is(err, experiments.ErrInput) {
			t.Errorf("%v blames the input", err)
		}
	}
}

func TestAPolicysPanicGivesAnErrorWithItsFileAndLine(t *testing.T) {
	for want, cause := range map[string]any{
		"out of ideas": "out of ideas", "out of luck": errors.New("out of luck"), "42": 42, "[1 2]": []int{1, 2}, "nil argument": nil,
	} {
		var line int
		broken := script{placed: func(policies.Memory, policies.Fault) {
			_, _, line, _ = runtime.Caller(0)
			panic(cause)
		}}
		_, err := experiments.Run(t.Context(), serial(t, broken.setting()), program(load(0)))
		if place := fmt.Sprintf("(kernel_test.go:%d)", line+1); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), place) ||
			!strings.Contains(err.Error(), "policy "+scriptPolicy) {
			t.Errorf("got %v, want %q and %s", err, want, place)
		}
	}
}
