package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/base/sharedtest"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func refsIn(t *testing.T, path string) (refs []trace.Ref) {
	t.Helper()
	reader, err := trace.File(path).Open(trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	for batch := make([]trace.Ref, 100); ; {
		n, err := reader.Read(batch)
		if errors.Is(err, io.EOF) {
			return refs
		} else if err != nil {
			t.Fatal(err)
		}
		refs = append(refs, batch[:n]...)
	}
}

func wantSameResult(t *testing.T, source, converted, flags string) {
	t.Helper()
	var results [2]map[string]any
	for i, path := range []string{source, converted} {
		status, stdout, stderr := hmsim(t, "", "run --json "+path+" "+flags)
		if status != statusDone {
			t.Fatal(stderr)
		}
		results[i] = decode[map[string]any](t, strings.ReplaceAll(stdout, filepath.Base(path), "NAME"))
		delete(results[i]["traces"].([]any)[0].(map[string]any), "format")
	}
	for key, want := range results[0] {
		if got := results[1][key]; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %s is %v, want %v", flags, key, got, want)
		}
	}
}

func TestConvertedTraceGivesTheSameResult(t *testing.T) {
	inScratchDir(t)
	writeFile(t, "blocks.spc", "0,7,20000,r,0.5\n1,4090,9000,w,0.75\n0,9,512,w,1\n")
	writeFile(t, "cycles.trace", "0x40 READ 7\n0x9000 WRITE 1001\n0x80 READ 50003\n")
	for _, source := range []string{"app.trace.gz", "belady", "blocks.spc", "cycles.trace"} {
		succeed(t, "", "trace convert "+source+" once.hmt")
		succeed(t, "", "trace convert once.hmt twice.hmt")
		wantSameResult(t, source, "twice.hmt", "")
		wantSameResult(t, source, "once.hmt", "--set os.page_sizes=16KiB")
	}
}

func TestRealTracesGiveTheSameResultOnceConverted(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(sharedtest.Path(t, "traces"), "*", "*"))
	if len(paths) == 0 {
		t.Fatal("no traces")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if stat, err := os.Stat(path); testing.Short() && err == nil && stat.Size() > 10<<10 {
				t.Skip("a large trace")
			}
			t.Parallel()
			converted := filepath.Join(t.TempDir(), "converted.hmt")
			succeed(t, "", "trace convert "+path+" --out "+converted)
			// Flat devices are quick enough for the whole trace; the banked ones get its start.
			wantSameResult(t, path, converted, "--preset page-cache")
			wantSameResult(t, path, converted, "--limit 20000")
		})
	}
}

func TestConvertCutsARangeAndRestartsItsClock(t *testing.T) {
	inScratchDir(t)
	const five = "0x40 READ 10\n0x80 READ 20\n0xc0 WRITE 35\n0x100 READ 50\n0x140 READ 90\n"
	wantPhrases(t, succeed(t, five, "trace convert - part.hmt --skip 2 --limit 2"), "wrote 2 references to part.hmt")
	got := refsIn(t, "part.hmt")
	if len(got) != 2 || got[0].Address != 0xc0 || got[0].Time != 0 || got[1].Address != 0x100 || got[1].Time != 15*units.Nanosecond {
		t.Errorf("got %+v", got)
	}
}

func TestFilterKeepsMissesWriteBacksAndInstructions(t *testing.T) {
	inScratchDir(t)
	var oneLineEach string
	for _, cache := range []string{"l1i", "l1d", "l2", "llc"} {
		oneLineEach += fmt.Sprintf(" --set caches.%s.size=64B --set caches.%[1]s.ways=1", cache)
	}
	// The dirty line sinks a level with each miss, and leaves with the third. Two hits follow.
	const lackey = "I  9000,4\n S 1008,8\nI  9004,4\n L 2000,8\n L 3000,8\nI  9008,4\n L 4000,8\nI  900c,4\nI  9010,4\n"
	line := func(kind trace.Kind, address units.Address, instructions uint64) trace.Ref {
		return trace.Ref{Kind: kind, Address: address, Size: 64, Instructions: instructions}
	}
	want := []trace.Ref{
		line(trace.Fetch, 0x9000, 1), line(trace.Load, 0x1000, 0), line(trace.Load, 0x2000, 1),
		line(trace.Load, 0x3000, 0), line(trace.Load, 0x4000, 1), line(trace.Store, 0x1000, 2),
	}
	for skip, want := range map[int][]trace.Ref{0: want, 2: want[2:]} {
		succeed(t, lackey, fmt.Sprint("trace convert - misses.hmt --filter --skip ", skip, oneLineEach))
		if got := refsIn(t, "misses.hmt"); !slices.Equal(got, want) {
			t.Errorf("after %d got %+v\nwant %+v", skip, got, want)
		}
	}
}

func TestFilterPassesWhatTheSimulatedCachesDo(t *testing.T) {
	inScratchDir(t)
	var lackey strings.Builder
	for i := range 20000 {
		fmt.Fprintf(&lackey, "I  %x,5\n %c %x,%d\n", 1<<24+i*5%9000, "LSM"[i%3], i*i%4001*52, 1+i%32)
	}
	// No set index reaches past a page, so it does not matter which frames the pages get.
	const caches = " --set caches.l2.size=32KiB --set caches.llc.size=64KiB"
	succeed(t, lackey.String(), "trace convert - misses.hmt --filter"+caches)
	got := describe(t, "", "misses.hmt")
	want := simulated(t, lackey.String(), "- --set tlb.enabled=false"+caches)
	if llc := want.Caches.LLC; got.Loads+got.Fetches != llc.Misses || got.Stores != llc.Writebacks || got.Stores < 2048 ||
		got.Instructions != 20000 || got.Level != trace.Filtered {
		t.Errorf("got %+v, want %+v", got, llc)
	}
}

func TestFailedTraceCommandsChangeNoFile(t *testing.T) {
	inScratchDir(t)
	succeed(t, "", "trace convert app.trace.gz app.hmt")
	if err := os.Symlink("app.hmt", "link"); err != nil {
		t.Fatal(err)
	}
	writeFile(t, "bare.toml", "caches.enabled = false")
	before := filesHere(t)
	for line, want := range map[string]string{
		"inf app.hmt":                                          `did you mean "info"?`,
		"info":                                                 "one trace",
		"info empty":                                           "empty",
		"info cut.gz":                                          "cut.gz",
		"info belady --frames 0":                               "above zero",
		"info belady --set seed=2":                             "no effect on hmsim trace info",
		"info belady --set trace.max_pages=4":                  "more than 4 pages",
		"convert belady":                                       "--out FILE",
		"convert belady a --out b":                             "one file to write",
		"convert belady -":                                     "name of a file",
		"convert belady .":                                     "not a regular file",
		"convert belady nowhere/new":                           "no such file",
		"convert nowhere new":                                  "no such file",
		"convert app.hmt ./app.hmt":                            "already uses",
		"convert app.hmt link":                                 "already uses",
		"convert app.hmt belady":                               "only an earlier hmt trace",
		"convert bad.trace app.hmt":                            "bad.trace:301",
		"convert cut.gz new":                                   "cut.gz",
		"convert belady new --skip 12":                         "the trace has 12 references",
		"convert belady new --limit ten":                       `--limit: "ten" is not a whole number`,
		"convert belady new --filter":                          "level block",
		"convert app.hmt new --filter --config bare.toml":      "needs caches",
		"convert app.hmt new --set caches.llc.size=1MiB":       "without --filter",
		"convert app.hmt new --filter --set caches.llc.ways=3": "caches.llc",
		"convert app.hmt new --filter --set trace.max_pages=4": "more than 4 pages",
	} {
		wantRefusal(t, "", "trace "+line, statusBadInput, want)
	}
	wantRefusal(t, "0a40 R\n0a40 R\n", "trace convert - new --filter --skip 1", statusBadInput, "hit in the caches")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if status := Run(ctx, []string{"trace", "convert", "-", "new"}, stalled{cancel, t.Context().Done()}, io.Discard, io.Discard); status != statusFailed {
		t.Errorf("status %d after Ctrl-C", status)
	}
	if !reflect.DeepEqual(filesHere(t), before) {
		t.Error("the files changed")
	}
}
