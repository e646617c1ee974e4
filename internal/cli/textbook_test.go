package cli

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/input"
)

// wantRows compares rows of the table of steps, joined over its blocks, but not their alignment.
func wantRows(t *testing.T, line string, want map[string]string) {
	t.Helper()
	output := succeed(t, "", line+" --show-steps")
	table, _, _ := strings.Cut(output, "\nTrace ")
	for label, cells := range want {
		var got []string
		for row := range strings.Lines(table) {
			if rest, ok := strings.CutPrefix(row, label+" "); ok {
				got = append(got, strings.Fields(rest)...)
			}
		}
		if !slices.Equal(got, strings.Fields(strings.ReplaceAll(cells, "|", " "))) {
			t.Errorf("hmsim %s: row %s should be %s in\n%s", line, label, cells, table)
		}
	}
}

// "FIFO in Action" (Sprenkle, 2015): a stride through five pages misses every time in four frames.
func TestStepsOfFIFOsWorstCase(t *testing.T) {
	_, table, _ := strings.Cut(succeed(t, "", "run --refs A,B,C,D,E,A,B,C,D,E --frames 4 --policy fifo --show-steps"), "\n\n")
	const want = `Reference  1     2     3     4     5     6     7     8     9     10
Page       A     B     C     D     E     A     B     C     D     E
Fault      F     F     F     F     F     F     F     F     F     F
dram 1    >A R-  A R-  A R-  A R- >E R-  E R-  E R-  E R- >D R-  D R-
dram 2     .    >B R-  B R-  B R-  B R- >A R-  A R-  A R-  A R- >E R-
dram 3     .     .    >C R-  C R-  C R-  C R- >B R-  B R-  B R-  B R-
dram 4     .     .     .    >D R-  D R-  D R-  D R- >C R-  C R-  C R-

Trace `
	if !strings.HasPrefix(table, want) {
		t.Errorf("got\n%s\nwant\n%s", table, want)
	}
}

func TestStepsFollowTheLecturesRules(t *testing.T) {
	// D finds every R set, clears them and takes A's frame. B's hit then earns it a second chance.
	wantRows(t, "run --refs A,B,C,D,B,E --frames 3 --policy second-chance", map[string]string{
		"Fault":  "F F F F F",
		"dram 1": ">A R- |  A R- |  A R- | >D R- |  D R- |  D R-",
		"dram 2": ".     | >B R- |  B R- |  B -- | >B R- |  B --",
		"dram 3": ".     | .     | >C R- |  C -- |  C -- | >E R-",
	})
	// With every R cleared, clean B is in a lower class than modified A.
	wantRows(t, "run --refs A*,B,C,D --frames 3 --policy enhanced-clock", map[string]string{
		"Page":   "A* B C D",
		"dram 1": ">A RM |  A RM |  A RM |  A -M",
		"dram 2": ".     | >B R- |  B R- | >D R-",
	})
	// D replaces C, whose next reference is the furthest.
	wantRows(t, "run --refs A,B,C,D,A,B,C --frames 3 --policy opt", map[string]string{"Fault": "F F F F F"})
	// A stays in its frame in the free pool, and comes back from there.
	wantRows(t, "run --refs A,B,A --frames 2 --policy fifo --set os.buffering.low=1", map[string]string{
		"Fault":  "F F F",
		"dram 1": ">A R- | (A) -- | >A R-",
		"dram 2": ".     | >B R-  | (B) --",
	})
}

func TestStepsShowCountersTiersAndWarmUp(t *testing.T) {
	wantRows(t, "run --refs A,B,A --frames 2 --policy aging:bits=3 --set os.tick=1refs --warmup 1", map[string]string{
		"Warm-up": "1", "Reference": "2 3",
		"dram 1": ">A -- 100 |  A -- 010 | >A -- 101",
		"dram 2": ".         | >B -- 100 |  B -- 010",
	})
	wantRows(t, "run --refs 7,8w --preset page-cache --frames 1,100 --policy fifo:placement=cascade", map[string]string{
		"dram 1": ">7 R- | >8 RM", "pcm 1": ". | 7 R-", "pcm 2-100": ". .",
	})
	wantRows(t, "run --workload loop:pages=20,refs=2,writes=0 --preset paging --frames 1", map[string]string{"Fault": "F F"})
}

func TestStepsOfManyFramesFitThePageAndLeaveTheResultAlone(t *testing.T) {
	const line = "run --workload zipf:pages=100,refs=300 --frames 12,24 --policy nlevel-aging"
	table, found := strings.CutSuffix(succeed(t, "", line+" --show-steps"), succeed(t, "", line))
	if !found {
		t.Fatal("--show-steps changed the result")
	}
	for row := range strings.Lines(table) {
		if len(row) > 101 {
			t.Fatalf("too wide: %s", row)
		}
	}
	if got := strings.Count(table, ">0x"); got != 300 {
		t.Errorf("%d pages are marked as referenced, want 300", got)
	}
}

func TestStepsStreamAndStopWhenTheReaderHasGone(t *testing.T) {
	reader, writer := io.Pipe()
	go func() {
		_, _ = reader.Read(make([]byte, 1<<16))
		reader.CloseWithError(errors.New("reader gone"))
	}()
	var stderr strings.Builder
	endless := strings.Fields("run --workload loop:refs=1e12 --preset paging --frames 3 --show-steps")
	if status := Run(t.Context(), endless, nil, writer, &stderr); status != statusFailed || stderr.String() != "hmsim: reader gone\n" {
		t.Errorf("status %d, %q", status, &stderr)
	}
}

func TestStepsEscapeUsersText(t *testing.T) {
	const name = "a\u202eb"
	if output := succeed(t, "", "run --frames 1 --show-steps --refs "+name); strings.Contains(output, name) || !strings.Contains(output, ">"+input.Printable(name)) {
		t.Error(output)
	}
}

func TestBeladysAnomalyFromTheCommandLine(t *testing.T) {
	for frames, want := range map[string][]uint64{"3": {9, 10, 7}, "4": {10, 8, 6}} {
		var out strings.Builder
		args := strings.Fields("compare --json --policy fifo --policy lru --policy opt --frames " + frames + " --refs")
		Run(t.Context(), append(args, "A B C D A B E A B C D E"), nil, &out, &out)
		var got []uint64
		for _, result := range decode[[]experiments.Result](t, out.String()) {
			got = append(got, result.PageFaults)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s frames: %v faults, want %v", frames, got, want)
		}
	}
}

func TestBadTextbookFlags(t *testing.T) {
	inScratchDir(t)
	for line, want := range map[string]string{
		"run --refs A --show-steps --json":           "cannot be part of --json",
		"run --refs A B C":                           "quote a reference string",
		"compare belady --refs A":                    "choose one",
		"run --refs A --workload zipf":               "choose one",
		"run --refs A --format spc":                  "no effect on --refs",
		"run --refs A --skip-bad-lines":              "trace.skip_bad_lines has no effect on --refs",
		"run --refs ,":                               "empty",
		"run --refs A,*":                             "word 2",
		"run --refs A --refs B":                      "only once",
		"run --frames 3":                             "one number for each tier (dram,pcm)",
		"run --refs A --frames 0":                    "above zero",
		"run --refs A --frames 3MiB":                 "whole number",
		"run --refs A --frames 99999999999999":       "more than a tier can hold",
		"run belady --preset ddr4-2400 --show-steps": "no frames to show",
		"compare --show-steps":                       "unknown flag",
	} {
		if status, stdout, stderr := hmsim(t, "", line); status != statusBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("hmsim %s: status %d, output %q, error %q; want %s", line, status, stdout, stderr, want)
		}
	}
}
