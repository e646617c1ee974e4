package experiments_test

import (
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// Every expected value here is worked out from the figures of the system.

// Seok et al.'s flat devices: nanoseconds and nanojoules for a line of 512 bits.
const (
	dramNS, dramNJ         = 50.0, 0.1 * 512
	pcmReadNS, pcmReadNJ   = 100.0, 0.1 * 512
	pcmWriteNS, pcmWriteNJ = 1000.0, 0.5 * 512
	linesPerPage           = 64
)

// idleNJ is the energy of some pages of flat DRAM (1.3 W/GiB) and PCM (0.05 W/GiB).
func idleNJ(dramPages, pcmPages, nanoseconds float64) float64 {
	const pagesPerGiB = 1 << 18
	return (1.3*dramPages + 0.05*pcmPages) / pagesPerGiB * nanoseconds
}

// serial does one thing at a time at 1 GHz, with caches, TLBs and flat devices.
func serial(t tester, settings ...string) config.Config {
	cfg := system(t, "hybrid", "core.frequency=1GHz", "core.width=1", "core.window=1", "core.outstanding_misses=1",
		"core.write_buffer=0", "tiers.dram.device=flat-dram", "tiers.pcm.device=flat-pcm",
		"tiers.dram.size=2pages", "tiers.pcm.size=2pages")
	return with(t, cfg, settings...)
}

var noTranslation = []string{"tlb.enabled=false", "os.enabled=false", "tiers.dram.size=8KiB", "tiers.pcm.size=8KiB"}

func TestACacheHit(t *testing.T) {
	got := simulate(t, serial(t, noTranslation...), program(load(0), load(8)))
	// The miss passes lookups of 4, 8 and 20 cycles on its way to memory. The hit takes 4.
	expectTimes(t, got, experiments.TimeByCause{Compute: 2, Memory: 4 + 8 + 20 + dramNS + 4})
	expect(t, "energy", got.EnergyNJ, dramNJ+idleNJ(2, 2, 88))
	expect(t, "IPC", *got.IPC, 2.0/88)
	if want := (experiments.CacheResult{Accesses: 2, Misses: 1}); got.Caches.L1D != want {
		t.Errorf("L1D has %+v, want %+v", got.Caches.L1D, want)
	}
}

func TestAMinorFault(t *testing.T) {
	got := simulate(t, serial(t, "tlb.enabled=false", "caches.enabled=false"), program(load(0)))
	expectTimes(t, got, experiments.TimeByCause{Compute: 1, Faults: 1000 + linesPerPage*dramNS, Memory: dramNS})
	expect(t, "energy", got.EnergyNJ, (linesPerPage+1)*dramNJ+idleNJ(2, 2, 4251))
	expect(t, "minor faults", got.MinorFaults, 1)
	expect(t, "lines filled", got.Tiers[0].LineWritesByCause.Fill, linesPerPage)
}

func TestAWalk(t *testing.T) {
	// A data TLB of one entry forgets page 0 while page 1 is loaded. The measured
	// reference finds its page resident and R set.
	cfg := serial(t, "caches.enabled=false", "tlb.data.entries=1", "tlb.data.ways=1", "tlb.second.entries=0", "trace.warmup=2")
	refs := program(load(page(0)), load(page(1)), load(page(0)))
	for walkCache, levels := range map[string]float64{"0": 4, "32": 1} {
		got := simulate(t, with(t, cfg, "tlb.walk_cache="+walkCache), refs)
		expectTimes(t, got, experiments.TimeByCause{Compute: 1, Translation: levels * dramNS, Memory: dramNS})
		expect(t, "energy", got.EnergyNJ, (levels+1)*dramNJ+idleNJ(2, 2, 1+(levels+1)*dramNS))
		expect(t, "walks", got.TLB.Misses, 1)
		expect(t, "lines read by walks", got.Tiers[0].LineReadsByCause.Walk, uint64(levels))
	}
}

func TestASecondLevelTLBHit(t *testing.T) {
	cfg := serial(t, "caches.enabled=false", "tlb.data.entries=1", "tlb.data.ways=1", "trace.warmup=2")
	got := simulate(t, cfg, program(load(page(0)), load(page(1)), load(page(0))))
	expectTimes(t, got, experiments.TimeByCause{Compute: 1, Translation: 8, Memory: dramNS})
	expect(t, "first-level misses", got.TLB.DataMisses, 1)
	expect(t, "walks", got.TLB.Misses, 0)
}

func TestAWalkThroughColdCaches(t *testing.T) {
	got := simulate(t, serial(t), program(load(0)))
	const miss = 4 + 8 + 20 + dramNS
	expectTimes(t, got, experiments.TimeByCause{Compute: 1, Translation: 8 + 4*miss, Faults: 1000 + linesPerPage*dramNS, Memory: miss})
	// Setting R dirtied the line of the page's entry.
	expect(t, "dirty lines", got.Caches.DirtyLinesAtEnd, 1)
}

func TestADRAMRead(t *testing.T) {
	got := simulate(t, system(t, "ddr4-2400"), program(load(0)))
	// One cycle to enter, then tRCD, CL and the burst, at 1200 MHz.
	const cycles, cycleNS = 1 + 17 + 17 + 4, 1 / 1.2
	expect(t, "time", got.TimeNS, 32.5)
	expect(t, "latency", *got.Tiers[0].ReadLatency.Mean, cycles*cycleNS)
	// 1.2 V x 8 chips x mA x ns gives pJ. One of two ranks opens its row in cycle 1.
	const nJ = 1.2 * 8 * cycleNS / 1000
	energy := got.Tiers[0].Energy
	expect(t, "activate energy", energy.Activate, (48*(39+17)-43*39-34*17)*nJ)
	expect(t, "read energy", energy.Read, (135-43)*4*nJ)
	expect(t, "background energy", energy.Background, (43*(cycles-1)+34*(cycles+1))*nJ)
	expect(t, "energy", got.EnergyNJ, energy.Activate+energy.Read+energy.Background)
}

func TestAPCMWrite(t *testing.T) {
	got := simulate(t, system(t, "pcm-isscc12", "tiers.pcm.device=pcm-lee09-through", "tiers.pcm.size=1GiB"), program(store(0)))
	// One cycle to enter, then tRCD, CWL, the burst and programming, at 400 MHz.
	const cycles, cycleNS = 1 + 22 + 4 + 4 + 60, 2.5
	expect(t, "time", got.TimeNS, cycles*cycleNS)
	energy, wear := got.Tiers[0].Energy, got.Tiers[0].Wear
	expect(t, "energy to sense a 2 KiB row", energy.Activate, 2.47*2048*8/1000)
	expect(t, "energy to write the buffer and the cells", energy.Write, (1.02+16.82)*512/1000)
	expect(t, "background energy", energy.Background, (8.3333+9.009*(cycles-1))*cycleNS/1000)
	expect(t, "writes to the hottest line", wear.MaxLineWrites, 1)
	const years = 1e8 * cycles * cycleNS * 1e-9 / (365.25 * 24 * 3600)
	expect(t, "lifetime", *wear.LifetimeYears, years)
	expect(t, "ideal lifetime", *wear.IdealLifetimeYears, years*(1<<30)/64)
}

func TestADirtyEviction(t *testing.T) {
	cfg := system(t, "paging", "core.frequency=1GHz", "tiers.dram.size=1pages", "swap.device=nvme", "trace.warmup=1")
	const fault, readOut, swapWrite, swapRead = 1000 + linesPerPage*dramNS, linesPerPage * dramNS, 20_000, 80_000

	clean := simulate(t, cfg, program(load(page(0)), load(page(1))))
	expectTimes(t, clean, experiments.TimeByCause{Compute: 1, Faults: fault, Memory: dramNS})
	expect(t, "swap writes of a clean page", clean.Swap.Writes, 0)

	dirty := simulate(t, cfg, program(store(page(0)), load(page(1))))
	expectTimes(t, dirty, experiments.TimeByCause{Compute: 1, Faults: fault + readOut, Swap: swapWrite, Memory: dramNS})
	expect(t, "energy", dirty.EnergyNJ, (2*linesPerPage+1)*dramNJ+idleNJ(1, 0, 27_451))
	expect(t, "swap writes", dirty.Swap.Writes, 1)

	back := simulate(t, with(t, cfg, "trace.warmup=2", "devices.nvme.read_energy=1pJ/bit"), program(store(page(0)), load(page(1)), load(page(0))))
	expectTimes(t, back, experiments.TimeByCause{Compute: 1, Faults: 5000 + linesPerPage*dramNS, Swap: swapRead, Memory: dramNS})
	expect(t, "major faults", back.MajorFaults, 1)
	expect(t, "swap energy", back.Swap.EnergyNJ, 4096*8.0/1000)
}

func TestAMigration(t *testing.T) {
	// The first tick after the warm-up moves page 0, of which one line is dirty in the caches.
	demote := script{tick: onTick(2, func(m policies.Memory) { m.Move(0, 1) })}
	cfg := serial(t, demote.setting(), "os.tick=1refs", "trace.warmup=1")
	got := simulate(t, cfg, program(store(0), load(0), load(0)))
	const flush, lookups = dramNS, 4 + 8 + 20
	expectTimes(t, got, experiments.TimeByCause{
		Compute: 2,
		// Software, the shootdown, the flush and the copy. The next instruction issues during the flush.
		Migration: 3000 + 2000 + flush - 1 + linesPerPage*(dramNS+pcmWriteNS),
		// The second level misses, and the walk finds the page's entry in the L1D.
		Translation: 8 + 4,
		Memory:      4 + lookups + pcmReadNS,
	})
	expect(t, "energy", got.EnergyNJ, (1+linesPerPage)*dramNJ+linesPerPage*pcmWriteNJ+pcmReadNJ+idleNJ(2, 2, got.TimeNS))
	expect(t, "migrations", got.Migrations, 1)
	expect(t, "shootdowns", got.TLB.Shootdowns, 1)
	expect(t, "lines flushed", got.Tiers[0].LineWritesByCause.Writeback, 1)
	expect(t, "wear by migration", got.Tiers[1].Wear.ByCause.Migration, linesPerPage)
}

func TestABlockRequestMovesEveryLineThatItOverlaps(t *testing.T) {
	cfg := system(t, "page-cache", "tiers.dram.size=1pages", "tiers.pcm.size=1pages", "trace.warmup=2", "policy=lru")
	got := simulate(t, cfg, trace.Slice("disk", trace.Block, []trace.Ref{
		{Address: page(0), Size: 1}, {Address: page(1), Size: 1},
		{Address: page(1) + 32, Size: 512, Kind: trace.Store}, {Address: page(0), Size: 4096},
	}))
	expectTimes(t, got, experiments.TimeByCause{Memory: 9*pcmWriteNS + linesPerPage*dramNS})
	expect(t, "write hits in PCM", got.Tiers[1].WriteHits, 1)
	if got.IPC != nil {
		t.Errorf("IPC is %v without instructions", *got.IPC)
	}
}

func TestMigrationTrafficDelaysDemandReads(t *testing.T) {
	// The program reads 8 pages of DRAM. Another 64 it touches only in the warm-up.
	const idlePages, busyPages = 64, 8
	var refs []trace.Ref
	for number := range idlePages + busyPages {
		refs = append(refs, load(page(number)))
	}
	for i := range 2000 {
		refs = append(refs, load(page(idlePages+i%busyPages)))
	}
	// Moves are free of software, so that only their traffic can matter.
	cfg := system(t, "hybrid", "caches.enabled=false", "tlb.enabled=false", "core.window=1", "os.migration=0", "os.tick=100refs",
		"tiers.dram.size=100pages", "tiers.pcm.size=100pages", "tiers.pcm.device=ddr4-2400", "trace.warmup=72")
	next := policies.PageID(0)
	mover := script{tick: func(m policies.Memory, _ uint64) {
		for range 3 {
			m.Move(next, 1)
			next++
		}
	}}
	still, moving := simulate(t, with(t, cfg, script{}.setting()), program(refs...)), simulate(t, with(t, cfg, mover.setting()), program(refs...))

	expect(t, "migrations", moving.Migrations, 60)
	expect(t, "demand reads", moving.Tiers[0].LineReadsByCause.Demand, still.Tiers[0].LineReadsByCause.Demand)
	expect(t, "time waiting for moves", moving.TimeByCause.Migration, 0)
	if with, without := *moving.Tiers[0].DemandReadLatencyNS, *still.Tiers[0].DemandReadLatencyNS; with < 1.1*without {
		t.Errorf("demand reads take %.1f ns beside page copies and %.1f ns alone", with, without)
	}
	if moving.TimeByCause.Memory <= still.TimeByCause.Memory {
		t.Errorf("the core waits %v ns beside page copies and %v ns alone", moving.TimeByCause.Memory, still.TimeByCause.Memory)
	}
}

func TestEachFixedCostFollowsItsKey(t *testing.T) {
	// The measured reference misses the first TLB, and the tick after it clears R.
	clearer := script{tick: onTick(3, func(m policies.Memory) { m.ClearReferenced(0) })}
	cfg := serial(t, clearer.setting(), "os.tick=1refs", "caches.enabled=false", "tlb.data.entries=1", "tlb.data.ways=1",
		"trace.warmup=2", "tlb.second.latency_cycles=11", "os.invalidation=70ns")
	expectTimes(t, simulate(t, cfg, pages(0, 1, 0)), experiments.TimeByCause{Compute: 1, Translation: 11, Memory: dramNS, Policy: 70})

	const lines = 2 * linesPerPage
	got := simulate(t, frames(t, 1, "os.page_sizes=8KiB", "os.first_touch=disk", "os.major_fault=9us", "devices.hdd.next_block=1ms"), pages(0))
	expectTimes(t, got, experiments.TimeByCause{Compute: 1, Faults: 9000 + lines*dramNS, Swap: 10e6 + 1e6, Memory: dramNS})
}
