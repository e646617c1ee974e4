package experiments_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
)

var refusal = regexp.MustCompile(`^policy |^(os\.allocator|os\.buffering|os\.prefetch\.buffer|os\.page_sizes|trace\.merge): `)

// tryRandomRun skips a policy or a service that says why it makes no sense on the system.
// It asks for steps, so that the simulator checks its mappings after each reference.
func tryRandomRun(t *rapid.T, cfg config.Config, traces ...trace.Source) experiments.Result {
	result, err := experiments.Runner{Step: func(experiments.Step) error { return nil }}.Run(t.Context(), cfg, traces...)
	if errors.Is(err, experiments.ErrInput) && refusal.MatchString(err.Error()) {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Run checks the books from the inside. This checks what a reader of the result can.
func TestTheBooksBalance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cfg, refs := with(t, drawSystem(t), "policy="+drawPolicy(t)), drawTrace(t)
		result := tryRandomRun(t, cfg, refs)
		checkBooks(t, result)

		first, _ := json.Marshal(result)
		again, err := json.Marshal(simulate(t, cfg, oneByOne{refs}))
		if err != nil || !bytes.Equal(first, again) {
			t.Errorf("a second run, in smaller batches, differs (%v):\n%s\n%s", err, first, again)
		}
	})
}

// oneByOne yields one reference at a time, as a slow pipe may.
type oneByOne struct{ trace.Source }

type oneByOneReader struct{ trace.Reader }

func (s oneByOne) Open(options trace.Options) (trace.Reader, error) {
	reader, err := s.Source.Open(options)
	return oneByOneReader{reader}, err
}

func (r oneByOneReader) Read(batch []trace.Ref) (int, error) { return r.Reader.Read(batch[:1]) }

func totalLines(l experiments.LinesByCause) uint64 {
	return l.Demand + l.Writeback + l.Walk + l.Fill + l.Migration + l.Swap + l.Leveling + l.Cache
}

func checkBooks(t tester, r experiments.Result) {
	t.Helper()
	expect(t, "time by cause", totalTime(r.TimeByCause), r.TimeNS)
	expect(t, "minor and major faults", r.MinorFaults+r.MajorFaults, r.PageFaults)
	energy, lines := r.Swap.EnergyNJ, uint64(r.Config.OS.PageSizes[0]/64)
	var fills, moves, resident uint64
	for _, tier := range r.Tiers {
		e := tier.Energy
		expect(t, tier.Name+": energy by component", e.Activate+e.Read+e.Write+e.Refresh+e.Background, e.Total)
		expect(t, tier.Name+": reads by cause", totalLines(tier.LineReadsByCause), tier.LineReads)
		expect(t, tier.Name+": writes by cause", totalLines(tier.LineWritesByCause), tier.LineWrites)
		expect(t, tier.Name+": lines filled", tier.LineWritesByCause.Fill, tier.Fills*lines)
		expect(t, tier.Name+": lines moved in", tier.LineWritesByCause.Migration, tier.MovesIn*lines)
		if min(e.Activate, e.Read, e.Write, e.Refresh, e.Background) < 0 || tier.FramesUsed > tier.Frames {
			t.Errorf("%s has energy %+v and uses %d of %d frames", tier.Name, e, tier.FramesUsed, tier.Frames)
		}
		if wear := tier.Wear; wear != nil {
			expect(t, tier.Name+": wear by cause", totalLines(wear.ByCause), wear.TotalLineWrites)
			if wear.LifetimeYears != nil && *wear.LifetimeYears > *wear.IdealLifetimeYears*(1+1e-12) {
				t.Errorf("%s outlasts ideal levelling: %v against %v", tier.Name, *wear.LifetimeYears, *wear.IdealLifetimeYears)
			}
		}
		energy += e.Total
		fills, moves, resident = fills+tier.Fills, moves+tier.MovesIn, resident+tier.FramesUsed
	}
	expect(t, "energy of the parts", energy, r.EnergyNJ)
	expect(t, "pages moved in", moves, r.Migrations)
	checkMissClasses(t, r)
	var references, faults uint64
	for _, epoch := range r.Epochs {
		references, faults = references+epoch.References, faults+epoch.PageFaults
	}
	expect(t, "references of the epochs", references, r.References)
	expect(t, "faults of the epochs", faults, r.PageFaults)
	if r.Swap.Writes > r.Evictions && r.Config.Trace.Warmup == 0 {
		t.Errorf("%d swap writes for %d evictions", r.Swap.Writes, r.Evictions)
	}
	if r.Prefetch != nil || r.Superpages != nil {
		return
	}
	var reclaims uint64
	if r.Buffering != nil {
		reclaims = r.Buffering.Reclaims
	}
	expect(t, "fills and reclaims", fills+reclaims, r.PageFaults)
	expect(t, "swap reads", r.Swap.Reads, r.MajorFaults)
	if r.Config.Trace.Warmup == 0 {
		expect(t, "resident pages", resident, r.PageFaults-r.Evictions)
		expect(t, "cold faults", r.ColdFaults, r.FootprintPages)
	}
}

func checkMissClasses(t tester, r experiments.Result) {
	t.Helper()
	misses := map[*experiments.MissClasses]uint64{
		r.TLB.InstructionMissClasses: r.TLB.InstructionMisses, r.TLB.DataMissClasses: r.TLB.DataMisses, r.TLB.SecondMissClasses: r.TLB.Misses,
	}
	if c := r.Caches; c != nil {
		for _, cache := range []experiments.CacheResult{c.L1I, c.L1D, c.L2, c.LLC} {
			misses[cache.MissClasses] = cache.Misses
		}
	}
	for classes, total := range misses {
		if classes != nil {
			expect(t, "misses by class", classes.Cold+classes.Capacity+classes.Conflict+classes.Invalidated, total)
		}
	}
}

// A policy that sees only faults and references cannot tell how fast the system is.
func TestTimingDoesNotChangeWhatAnUntimedPolicyDecides(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		policy := "policy=" + rapid.SampledFrom([]string{"fifo", "lru", "opt", "clock", "predict-migrate"}).Draw(t, "policy")
		shared := []string{policy, "tiers.dram.size=2pages", "tiers.pcm.size=5pages"}
		refs := drawTrace(t)
		timed, plain := simulate(t, system(t, "hybrid", shared...), refs), simulate(t, system(t, "page-cache", shared...), refs)
		expect(t, "faults", timed.PageFaults, plain.PageFaults)
		expect(t, "migrations", timed.Migrations, plain.Migrations)
		expect(t, "swap writes", timed.Swap.Writes, plain.Swap.Writes)
		expect(t, "write hits in PCM", timed.Tiers[1].WriteHits, plain.Tiers[1].WriteHits)
	})
}
