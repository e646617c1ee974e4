package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
)

const (
	// Two tiers of 4 KiB that wear, the second with a name that a spreadsheet would compute.
	wornTiers = "run - --preset ddr4-2400 --set tier_order=pcm,-A1 --set tiers.pcm.size=4KiB --set tiers.pcm.device=flat-pcm " +
		"--set tiers.-A1.size=4KiB --set tiers.-A1.device=flat-pcm"
	someWrites = "0x1040 WRITE 0\n0x80 WRITE 1\n0x0 WRITE 2\n0x80 WRITE 3\n0xc0 READ 4\n0x40 WRITE 5\n"
)

func TestWearCSVHasARowForEachLineWritten(t *testing.T) {
	inScratchDir(t)
	succeed(t, "", "run app.trace.gz --wear-csv wear.csv")
	if with, without := succeed(t, someWrites, wornTiers+" --wear-csv wear.csv"), succeed(t, someWrites, wornTiers); with != without {
		t.Errorf("the export changed the result:\n%s\n%s", with, without)
	}
	// A run that fails spares the last export.
	hmsim(t, "", "run bad.trace --wear-csv wear.csv")
	if got, want := readFile(t, "wear.csv"), "tier,offset_bytes,writes,wear\npcm,0,1,1\npcm,64,1,1\npcm,128,2,2\n'-A1,64,1,1\n"; got != want {
		t.Errorf("the export is\n%s, want\n%s", got, want)
	}
	if drafts, _ := filepath.Glob(".hmsim-*"); len(drafts) > 0 {
		t.Errorf("%v was left behind", drafts)
	}

	succeed(t, someWrites, wornTiers+" --wear-csv wear.csv --set tiers.pcm.bit_writes=changed --set tiers.pcm.changed_bit_share=0.25")
	wantPhrases(t, readFile(t, "wear.csv"), "pcm,128,2,0.5")
	_, _, stderr := hmsim(t, oneRead, "run - --preset ddr4-2400 --wear-csv wear.csv")
	wantPhrases(t, stderr, "no tier wears")
}

func TestWearCSVOverwritesNoOtherFile(t *testing.T) {
	inScratchDir(t)
	if err := os.Symlink("empty", "link"); err != nil {
		t.Fatal(err)
	}
	before := readFile(t, "app.trace.gz") + readFile(t, "my.toml")
	for line, want := range map[string]string{
		"run app.trace.gz --wear-csv ./app.trace.gz":          "already uses",
		"run --config my.toml --wear-csv my.toml":             "already uses",
		"run empty --wear-csv link":                           "already uses",
		"run --wear-csv app.trace.gz":                         "only an earlier export of wear",
		"run app.trace.gz --wear-csv new --command-log new":   "already uses",
		"run app.trace.gz --wear-csv ./log --command-log log": "only an earlier export of wear",
		"run app.trace.gz --wear-csv no/wear.csv":             "no such file",
		"run app.trace.gz --wear-csv .":                       "not a regular file",
		"run app.trace.gz --wear-csv --json":                  "needs the name of a file",
	} {
		if status, _, stderr := hmsim(t, "", line); status != statusBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, %s", line, status, stderr)
		}
	}
	if readFile(t, "app.trace.gz")+readFile(t, "my.toml")+readFile(t, "empty") != before {
		t.Error("a file has changed")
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
