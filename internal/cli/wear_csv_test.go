package cli

import (
	"path/filepath"
	"testing"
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
