package cli

import (
	"context"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
)

const threeFrames = " --preset paging --set tiers.dram.size=3pages"

func TestRun(t *testing.T) {
	inScratchDir(t)
	wantPhrases(t, succeed(t, "", "run belady --policy fifo"+threeFrames),
		"Trace belady read as pages: block level", "12 references", "fifo", "Faults 9 ", "6 evictions", "Frames 3")
	wantPhrases(t, succeed(t, "", "run app.trace.gz"), "through caches and TLBs", "Row hits", "LLC", "Page-table walks", "Lifetime")
	wantPhrases(t, succeed(t, "", "run app.trace.gz --preset ddr4-2400"), "physical addresses", "2,000 references")
	wantPhrases(t, succeed(t, "", "run odd\x1b[2J\nname"), `Trace odd\x1b[2J\nname`)
}

func TestRunWithNoTraceSaysSo(t *testing.T) {
	wantPhrases(t, succeed(t, "", "run --limit 1000"), "1,000 references", "Notes", "built-in workload")
}

func TestJSONHasTheKeysThatScriptsUse(t *testing.T) {
	got := decode[map[string]any](t, succeed(t, belady, "run - --json --policy fifo --warmup 4 --limit 6"+threeFrames))
	// After 1 2 3 4, FIFO faults on 1 2 5, hits 1 2 and faults on 3. Only 5 is new.
	for key, want := range map[string]any{"schema": 1.0, "policy": "fifo", "references": 6.0, "page_faults": 4.0, "cold_faults": 1.0} {
		if got[key] != want {
			t.Errorf("%s is %v, want %v", key, got[key], want)
		}
	}
}

func TestSeedDecidesTheWorkload(t *testing.T) {
	run := func(seed string) string { return succeed(t, "", "run --workload uniform:refs=500 --seed "+seed) }
	if first := run("1"); first != run("1") || first == run("2") {
		t.Error("want the same output for one seed, and another for another")
	}
}

func TestCompareReadsStandardInputForEveryPolicy(t *testing.T) {
	var faults []uint64
	for _, r := range decode[[]experiments.Result](t, succeed(t, belady, "compare - --json --policy lru --policy fifo --policy opt"+threeFrames)) {
		faults = append(faults, r.PageFaults)
	}
	if !slices.Equal(faults, []uint64{10, 9, 7}) {
		t.Errorf("got %v", faults)
	}
}

func TestCompareSaysWhenRankingsAgree(t *testing.T) {
	wantPhrases(t, succeed(t, belady, "compare - --policy lru --policy fifo --policy opt"+threeFrames),
		"fifo 9 -10.0%", "opt 7 -30.0%", "opt future", "faults opt, fifo, lru", "time and energy agree")
}

func TestCompareSaysWhenFaultsMislead(t *testing.T) {
	// One page in PCM is written again and again. LRU leaves it there; moving it to DRAM spares the cells.
	trace := "0a000 R\n" + strings.Repeat("0b000 W\n", 1000)
	wantPhrases(t, succeed(t, trace, "compare - --preset page-cache --policy lru --policy predict-migrate "+
		"--set tiers.dram.size=1pages --set tiers.pcm.size=4pages"),
		"By lifetime, predict-migrate beats lru", "with just as many faults")
}

func TestCompareByDefault(t *testing.T) {
	inScratchDir(t)
	// 211 is prime, so the squares that number the trace's pages take 106 values.
	wantPhrases(t, succeed(t, "", "compare app.trace.gz"), "against clock", "clock 106", "lru 106", "fifo 106",
		"predict-migrate references", "make the tiers smaller")
	wantPhrases(t, succeed(t, "", "compare app.trace.gz --policy lru --policy clock"), "No page was ever evicted")
	wantPhrases(t, succeed(t, "", "compare belady"+threeFrames), "clock 9", "lru 10", "fifo 9")
}

func TestCompareWarnsOfAPolicyThatItLeavesOut(t *testing.T) {
	inScratchDir(t)
	status, _, stderr := hmsim(t, "", "compare app.trace.gz --config my.toml --policy lru --policy clock")
	if status != statusDone || !strings.Contains(stderr, "warning: compare leaves out the file's policy, fifo") {
		t.Errorf("status %d, %s", status, stderr)
	}
}

// stalled is input that never comes. Ctrl-C follows as soon as something waits for it.
type stalled struct {
	interrupt func()
	end       <-chan struct{}
}

func (s stalled) Read([]byte) (int, error) {
	s.interrupt()
	<-s.end
	return 0, io.EOF
}

func TestInterruptEndsAWaitForInput(t *testing.T) {
	spool := t.TempDir()
	t.Setenv("TMPDIR", spool)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var stdout, stderr strings.Builder
	status := Run(ctx, []string{"compare", "-"}, stalled{cancel, t.Context().Done()}, &stdout, &stderr)
	if status != statusFailed || stdout.Len() > 0 || stderr.String() != "hmsim: interrupted\n" {
		t.Errorf("status %d, output %q, error %q", status, &stdout, &stderr)
	}
	if left, err := os.ReadDir(spool); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}

func TestAgainstTakesCommasAndRepeats(t *testing.T) {
	inScratchDir(t)
	results := decode[[]experiments.Result](t,
		succeed(t, "", "compare app.trace.gz --policy lru --against all-pcm,dram-cache --against all-dram --set dram_cache.ways=2 --json"))
	var names []string
	for _, result := range results[1:] {
		names = append(names, *result.System)
	}
	if got := strings.Join(names, " "); got != "all-pcm dram-cache all-dram" {
		t.Errorf("the rivals are %s", got)
	}
}
