package cli

import (
	"strings"
	"testing"
)

// These are cases on which users of other simulators tripped; each names its public thread.

// https://github.com/CMU-SAFARI/ramulator/issues/63
func TestReportedFilteredTraceBypassesTheCaches(t *testing.T) {
	const sample = "8 20841280 20841280\n"
	r := simulated(t, sample, "-")
	if read := r.Traces[0]; !r.Config.Caches.Enabled || read.Level != "filtered" || read.UsedCaches || r.References != 2 {
		t.Errorf("%d references, read as %+v", r.References, read)
	}
	wantPhrases(t, succeed(t, sample, "run -"), "it bypassed ours")
	wantPhrases(t, succeed(t, "", "list formats"), "(filtered level)", "(processor level)")
}

// https://github.com/CMU-SAFARI/ramulator/issues/104
func TestReportedPinTraceHitsInTheCaches(t *testing.T) {
	pin := strings.Repeat("0x401000: R 0x7ffd1040\n", 1000) + "#eof\n"
	// Without TLBs no walk shares the caches.
	r := simulated(t, pin, "- --set tlb.enabled=false")
	var reads uint64
	for _, tier := range r.Tiers {
		reads += tier.LineReads
	}
	if c := r.Caches; reads != 1 || c.L1D.Accesses != 1000 || c.L1D.Misses != 1 || c.L2.Accesses != 1 || c.LLC.Misses != 1 {
		t.Errorf("%d reads of memory, after %+v", reads, c)
	}
	wantPhrases(t, succeed(t, pin, "run -"), "read as pin", "L1D", "L2", "LLC")
}

// https://github.com/ChampSim/ChampSim/issues/15
func TestReportedAddressesAreSaidToBeVirtualOrPhysical(t *testing.T) {
	wantPhrases(t, succeed(t, "0x7ffd12345680 R\n", "run -"), "virtual addresses")
	wantPhrases(t, succeed(t, "0x12345680 R\n", "run - --preset ddr4-2400"), "physical addresses")
	wantRefusal(t, "0x7ffd12345680 R\n", "run - --preset ddr4-2400", statusBadInput, "stdin:1")
}

// https://github.com/CMU-SAFARI/ramulator/issues/75
func TestReportedUsersCanTraceTheirOwnPrograms(t *testing.T) {
	wantPhrases(t, succeed(t, "==7== Lackey\nI  0401ab70,3\n S 1fff000d48,8\n", "run -"), "read as lackey", "2 references")
	wantPhrases(t, succeed(t, "", "run --workload zipf:refs=100"), "100 references")
	needValgrind(t)
	if status, _, stderr := hmsim(t, "", "record --out true.hmt -- true"); status != statusDone {
		t.Fatal(stderr)
	}
	wantPhrases(t, succeed(t, "", "run true.hmt"), "read as hmt: processor level, virtual addresses")
}

// https://github.com/ChampSim/ChampSim/issues/375
func TestReportedWarmUpKeepsStateAndClearsCounts(t *testing.T) {
	const twice = "0a000 W\n0b000 W\n0a000 R\n0b000 R\n"
	const flags = "- --preset page-cache --frames 1,1"
	cold, warm := simulated(t, twice, flags), simulated(t, twice, flags+" --warmup 2")
	if cold.PageFaults != 2 || cold.Tiers[1].Wear.TotalLineWrites == 0 ||
		warm.References != 2 || warm.PageFaults != 0 || warm.Tiers[1].Wear.TotalLineWrites != 0 {
		t.Errorf("got %+v\nand after a warm-up %+v", cold, warm)
	}
	wantPhrases(t, succeed(t, twice, "run "+flags+" --warmup 2"), "after a warm-up of 2")
	wantRefusal(t, twice, "run - --warmup 5", statusBadInput, "warm", "4")
}

// https://github.com/CMU-SAFARI/ramulator/issues/18
func TestReportedMisspeltSettingsAreNeverIgnored(t *testing.T) {
	wantRefusal(t, "", "run --set caches.enable=true", statusBadInput, `did you mean "caches.enabled"?`)
	wantRefusal(t, "", "run --set caches.enabled=all", statusBadInput, "caches.enabled", "true")
	wantRefusal(t, "", "run --set os.allocator=least-warn", statusBadInput, `did you mean "least-worn"?`)
	if r := simulated(t, "0a40 R\n", "- --set caches.enabled=FALSE"); r.Config.Caches.Enabled || r.Traces[0].UsedCaches {
		t.Error("the caches stayed on")
	}
	wantPhrases(t, succeed(t, "", "config --set caches.llc.size=4mib"), `size = "4MiB"`)
}
